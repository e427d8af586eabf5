"""The stages for sound, against SciPy and their definitions."""

import struct
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, signal
from scipy.io import wavfile
from support import command, real_file

RATE = 8000


def hiss(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape) / 10


def tone(frequency, seconds, rate=RATE):
    return np.sin(2 * np.pi * frequency * np.arange(round(seconds * rate)) / rate + 1)


def through(stages, sound, rate=RATE):
    """It must give the same at any number of threads."""
    wavfile.write("in.wav", rate, sound)
    results = []
    for threads in 1, 3:
        command(f"{stages} -j {threads} in.wav -o out.npy")
        results.append(np.load("out.npy"))
    np.testing.assert_array_equal(*results)
    return results[0]


def table(line):
    return np.genfromtxt(command(line).splitlines(), names=True, delimiter="\t", ndmin=1)


def decibels(got, reference):
    return 10 * np.log10(np.mean(got**2) / np.mean(reference**2))


@pytest.mark.parametrize("length", [1, 1000, 10007])
def test_a_short_envelope_is_scipys(length):
    sound = hiss(length, 2) + 1
    np.testing.assert_allclose(through("envelope", sound), np.abs(signal.hilbert(sound, axis=0)), atol=1e-12)


def test_a_long_envelope_is_scipys_away_from_the_ends():
    sound = signal.sosfilt(signal.butter(4, [100, 3000], "band", fs=RATE, output="sos"), hiss(600_000, 2), axis=0)
    expected = np.abs(signal.hilbert(sound, axis=0))
    np.testing.assert_allclose(through("envelope", sound)[20_000:-20_000], expected[20_000:-20_000], atol=3e-5)


def test_rms_is_the_root_of_a_mean():
    sound = hiss(100_000)
    expected = np.sqrt(ndimage.uniform_filter1d(sound**2, 160, mode="mirror"))
    np.testing.assert_allclose(through("envelope --using rms", sound), expected, rtol=1e-9)


def test_coherence_gain_and_phase_are_scipys():
    x = hiss(200_000)
    y = signal.lfilter([0.5, 0.3, -0.1], 1, x) + hiss(200_000, seed=1) / 4
    wavfile.write("y.wav", RATE, y)
    got = through("coherence --with y.wav --size 512", x)
    response = signal.csd(x, y, nperseg=512)[1] / signal.welch(x, nperseg=512)[1]
    expected = np.c_[signal.coherence(x, y, nperseg=512)[1], np.abs(response), np.angle(response)]
    np.testing.assert_allclose(got, expected, atol=1e-10)


@pytest.mark.parametrize("fraction", [1, 3])
def test_bands_have_the_standard_centres_and_hold_a_tones_power(fraction):
    wavfile.write("in.wav", 44100, tone(1000, 4, 44100) / 2 + tone(63, 4, 44100) / 4)
    bands = table(f"spectrum --bands {fraction} --freq 31.5,20k in.wav")
    np.testing.assert_allclose(bands["frequency"], 1000 * 10 ** (np.arange(-15, 14, 3 // fraction) / 10))
    np.testing.assert_allclose(
        bands["value"][[3 // (3 // fraction), 15 // (3 // fraction)]], [1 / 32, 1 / 8], rtol=1e-4
    )


def test_a_floor_is_power_to_db():
    sound = np.r_[np.zeros(5000), hiss(5000)]
    expected = 10 * np.log10(np.maximum(through("spectrogram", sound), 1e-10))
    np.testing.assert_allclose(through("spectrogram --decibels --floor -100", sound), expected, atol=1e-9)


@pytest.mark.parametrize(("mode", "dry"), [("full", (0, 49)), ("same", (0, 0))])
def test_mix_is_a_share_of_wet_and_dry(mode, dry):
    sound, taps = hiss(3000), hiss(50, seed=1)
    np.save("taps.npy", taps)
    expected = 0.3 * signal.fftconvolve(sound, taps, mode) + 0.7 * np.pad(sound, dry)
    np.testing.assert_allclose(
        through(f"convolve --kernel taps.npy --mix 0.3 --mode {mode}", sound), expected, atol=1e-12
    )


@pytest.mark.parametrize(("axes", "sides"), [("yx", (4, 7)), ("zyx", (2, 4, 7))])
def test_mix_keeps_pixels_in_their_places(axes, sides):
    np.save("kernel.npy", hiss(*sides))
    np.save("in.npy", image := hiss(*(9,) * len(sides), seed=1))
    for mix in 1, 0.3:
        command(f"convolve --kernel kernel.npy --mix {mix} --axes {axes} in.npy -o {mix}.npy")
    np.testing.assert_allclose(np.load("0.3.npy"), 0.3 * np.load("1.npy") + 0.7 * image, atol=1e-12)


def test_a_kernel_at_another_rate_keeps_its_gain_and_its_delay():
    wavfile.write("echo.wav", 44100, np.eye(1, 4410, 2205)[0] / 2)
    sound = tone(430, 1)
    got = through("convolve --kernel echo.wav", sound)
    np.testing.assert_allclose(got[1000:7000], sound[600:6600] / 2, atol=1e-5)


@pytest.mark.parametrize(("rate", "seconds"), [(22050, 40), (22050, 3), (3000, 40), (3000, 3)])
def test_a_second_input_at_another_rate_is_what_resample_gives(rate, seconds):
    second = hiss(rate * seconds, 2, seed=1)
    resampled = through(f"resample --to {RATE}", second, rate)
    wavfile.write("second.wav", rate, second)
    first = hiss(20 * RATE, 2)
    expected = np.zeros((max(len(first), len(resampled)), 2))
    expected[: len(first)] += first
    expected[: len(resampled)] += resampled
    np.testing.assert_array_equal(through("combine --with second.wav", first), expected)


def test_denoise_gains_6_decibels_on_speech():
    command(f"convert {real_file('audio/speech.ogg')} -o speech.wav")
    rate, speech = wavfile.read("speech.wav")
    noise = hiss(len(speech))
    noise *= 10 ** ((decibels(speech, noise) - 5) / 20)
    assert decibels(through("denoise", speech + noise, rate) - speech, noise) < -6


def test_denoise_keeps_a_steady_tone_that_the_noise_file_lacks():
    wavfile.write("noise.wav", RATE, hiss(RATE, seed=1) / 10)
    clean, noise = tone(440, 10) / 4, hiss(10 * RATE) / 10
    assert decibels(through("denoise --noise noise.wav", clean + noise) - clean, noise) < -10


def test_denoise_by_0_decibels_changes_nothing():
    sound = hiss(200_000, 2).astype("float32")
    sound[777, 1] = np.nan
    np.testing.assert_allclose(through("denoise --reduce 0dB", sound), sound, atol=3e-7)


def test_notch_takes_60_decibels_off_each_harmonic_and_spares_what_lies_between():
    def change(frequency, part=slice(RATE // 2, -RATE // 2)):
        sound = tone(frequency, 12)
        return decibels(through("notch --at 50 --harmonics 7", sound)[part], sound[part])

    assert max(change(50 * multiple) for multiple in range(1, 8)) < -60
    assert abs(change(75)) < 0.1
    assert abs(change(400)) < 0.1
    assert change(51) == pytest.approx(-6, abs=0.1)
    assert change(50, slice(RATE // 4)) < -25


@pytest.mark.parametrize("shift", [0, 3000, -150_000, 17.25])
def test_offset_finds_a_shift_to_a_fraction_and_align_applies_it(shift):
    scene = signal.sosfilt(signal.butter(8, 0.3, output="sos"), hiss(500_000))
    moved = np.fft.irfft(np.fft.rfft(scene) * np.exp(2j * np.pi * np.fft.rfftfreq(len(scene)) * shift))
    wavfile.write("fixed.wav", RATE, scene[160_000:400_000] + 0.2)
    take = moved[160_000:360_000] / 2
    np.testing.assert_allclose(through("align --to fixed.wav", take), ndimage.shift(take, shift), atol=1e-9)
    (row,) = table("offset --to fixed.wav in.wav")
    assert (row["sample"], row["time"]) == (shift, shift / RATE)
    assert row["score"] == pytest.approx(1, abs=1e-3)


def test_offset_heeds_its_options():
    scene, clicks = ndimage.gaussian_filter1d(hiss(20_000), 5), (hiss(20_000, seed=1) > 0.3) * 9.0
    wavfile.write("fixed.wav", RATE, np.roll(scene, 40) + clicks)
    wavfile.write("take.wav", RATE, np.c_[scene + clicks, np.roll(scene, 50)])
    found = {
        options: table(f"offset --to fixed.wav {options} take.wav")["sample"][0]
        for options in ("--channel 1", "--channel 1 --despeckle 5", "--channel 2 --despeckle 5 --max-shift 4")
    }
    np.testing.assert_allclose(list(found.values()), [0, 40, -4], atol=0.3)


@pytest.mark.parametrize("taps", [7, 8])
def test_deconvolution_follows_its_definitions(taps):
    kernel, seen = hiss(taps) + 0.5, hiss(1001, seed=1) + 1
    np.save("kernel.npy", kernel)
    spectrum = np.fft.rfft(np.roll(np.pad(kernel, (0, len(seen) - taps)), -(taps // 2)))

    def filtered(values, gains):
        return np.fft.irfft(np.fft.rfft(values) * gains, len(seen))

    line = "deconvolve --kernel kernel.npy --border wrap"
    wiener = filtered(seen, spectrum.conj() / (np.abs(spectrum) ** 2 + 0.01))
    np.testing.assert_allclose(through(f"{line} --balance 0.01", seen), wiener, atol=1e-12)
    estimate = seen.copy()
    for _ in range(5):
        estimate *= filtered(seen / filtered(estimate, spectrum), spectrum.conj() / kernel.sum())
    np.testing.assert_allclose(through(f"{line} --using richardson-lucy --iterations 5", seen), estimate, atol=1e-12)


def test_a_sweep_gives_a_rooms_response():
    sweep = signal.chirp(np.arange(2 * RATE) / RATE, 0, 2, RATE / 2)
    room = signal.sosfilt(signal.butter(4, 0.7, output="sos"), hiss(800) * np.exp(-np.arange(800) / 80))
    wavfile.write("sweep.wav", RATE, sweep)
    got = through(f"deconvolve --kernel sweep.wav then trim --start {RATE} --length 800", np.convolve(sweep, room))
    assert decibels(got - room, room) < -60


def test_a_long_template_scores_as_the_definition_does():
    scene = hiss(2_400_000, 2).astype("float32")
    wanted = scene[123_456:2_323_456] / 2 + hiss(2_200_000, 2, seed=1).astype("float32") / 4 + 0.1
    wavfile.write("scene.wav", RATE, scene)
    wavfile.write("wanted.wav", RATE, wanted)
    (row,) = table("find --template wanted.wav scene.wav")
    a, b = (part - part.mean(0) for part in (scene[123_456:2_323_456].astype(float), wanted.astype(float)))
    assert row["sample"] == 123_456
    assert row["score"] == pytest.approx((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()), abs=1e-6)


def test_events_are_the_runs_above_a_level():
    sound = hiss(300_000, 2)
    wavfile.write("in.wav", RATE, sound)
    level = np.abs(sound).max(1)
    loud = np.flatnonzero(level > 0.3)
    runs = [run for run in np.split(loud, np.flatnonzero(np.diff(loud) > 400) + 1) if run[-1] + 1 - run[0] >= 80]
    got = table("events --above 0.3 --min-gap 50ms --min-length 80 in.wav")
    assert got.tolist() == [(run[0] / RATE, (run[-1] + 1) / RATE, level[run].max()) for run in runs]


@pytest.mark.parametrize(("name", "lufs"), [("relative", -10.0), ("absolute", -69.5)])
def test_known_loudness(name, lufs):
    assert table(f"stats --loudness {real_file(f'audio/loudness-{name}-gate.wav')}")["lufs"] == pytest.approx(
        lufs, abs=0.1
    )


def write_with_speakers(name, sound, mask):
    channels, data = sound.shape[1], sound.astype("<f4").tobytes()
    floats = bytes.fromhex("0300000000001000800000aa00389b71")
    form = struct.pack("<HHIIHHHHI", 0xFFFE, channels, 48000, 192000 * channels, 4 * channels, 32, 22, 32, mask)
    body = b"WAVEfmt " + struct.pack("<I", 40) + form + floats + b"data" + struct.pack("<I", len(data)) + data
    Path(name).write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)


@pytest.mark.parametrize(
    ("mask", "weights"),
    [
        (0xB, [1, 1, 0]),
        (0xF, [1, 1, 1, 0]),
        (0x107, [1, 1, 1, 1]),
        (0x3F, [1, 1, 1, 0, 1.41, 1.41]),
        (0x70F, [1, 1, 1, 0, 1, 1.41, 1.41]),
        (0x63F, [1, 1, 1, 0, 1, 1, 1.41, 1.41]),
        (0, [1, 1, 1]),
        (0, [1, 1, 1.41, 1.41]),
        (0, [1, 1, 1, 1.41, 1.41]),
        (0, [1, 1, 1, 0, 1, 1, 1.41, 1.41]),
    ],
)
def test_loudness_weighs_each_speaker(mask, weights):
    levels = np.arange(1, len(weights) + 1) / 20
    write_with_speakers("in.wav", np.outer(tone(997, 2, 48000), levels), mask)
    expected = 10 * np.log10(weights @ levels**2) - 3.01
    assert table("stats --loudness in.wav")["lufs"][0] == pytest.approx(expected, abs=0.02)


def test_loudness_follows_the_speakers_that_were_picked():
    write_with_speakers("in.wav", np.outer(tone(997, 2, 48000), np.ones(6)), 0x3F)
    for picked, weight in ("4,5", 1.41), ("4", 1):
        measured = table(f"select --channel {picked} then stats --loudness in.wav")["lufs"]
        assert np.ravel(measured)[0] == pytest.approx(10 * np.log10(weight) - 3.01, abs=0.02)


def test_loudness_and_true_peak_of_tones():
    """BS.1770 gives a full-scale tone of 997 Hz in one channel as -3.01 LUFS."""
    wavfile.write("in.wav", 48000, np.c_[tone(997, 30, 48000), np.zeros(30 * 48000)] / 10)
    assert table("stats --loudness in.wav")["lufs"] == pytest.approx([-23.01] * 2, abs=0.02)
    assert table("normalize --loudness -16 then stats --loudness in.wav")["lufs"][0] == pytest.approx(-16, abs=0.01)
    between = np.sin(np.pi * (np.arange(48000) / 2 + 0.25)) * np.hanning(48000) / 2
    wavfile.write("in.wav", 48000, between)
    assert table("stats --loudness in.wav")["true_peak"] == pytest.approx(-6.02, abs=0.15)
    limited = table("normalize --loudness -1 --true-peak -2dB then stats --loudness in.wav")
    assert limited["true_peak"] == pytest.approx(-2, abs=0.01)
