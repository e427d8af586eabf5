"""FITS files against astropy."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import ndimage
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill

pytestmark = [
    ignoring_notices,
    pytest.mark.filterwarnings("ignore::astropy.wcs.FITSFixedWarning"),
    pytest.mark.usefixtures("fits_plugin"),
]

IMAGE = noise((40, 50), "uint16")


def read_checked(name):
    with fits.open(name) as units:
        units.verify("exception")
        return np.array(units[-1].data), units[-1].header


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"])
@pytest.mark.parametrize("shape", [(700, 431), (3, 2, 20, 31)], ids=str)
def test_every_depth_comes_and_goes(shape, dtype):
    data = noise(shape, "float64") - (0 if dtype[0] == "u" else 50)
    if dtype[0] == "f":
        data.flat[:3] = np.nan, np.inf, 1e-40
    data = data.astype(dtype)
    fits.writeto("a.fits", data, fits.Header({"OBJECT": "M 13", "HIERARCH ESO DET": "long " * 5}), checksum=True)
    assert_same(sigmill.read("a.fits")[0], data)
    for name in ["b.fits", "b.fits.gz"] + ([] if dtype in ("u8", "i8") else ["b.fits.fz"]):
        command(f"convert a.fits -o {name}")
        written, header = read_checked(name)
        assert written.dtype.str[1:] == dtype
        assert_array_equal(written, data)
        assert (header["OBJECT"], header["ESO DET"], header.get("CHECKSUM")) == ("M 13", "long " * 4 + "long", None)
        assert_same(sigmill.read(name)[0], data)


def test_scales_and_blanks():
    stored = IMAGE.astype("int16")
    stored[3, 4] = -99
    for scale, zero in (1, 0), (1, 32768), (0.5, 7):
        unit = fits.PrimaryHDU(stored)
        unit.header.update(BSCALE=scale, BZERO=zero, BLANK=-99)
        unit.writeto("a.fits", overwrite=True)
        expected = np.where(stored == -99, np.nan, stored.astype("float64") * scale + zero)
        assert_allclose(sigmill.gain("a.fits", by=1), expected)
        command("convert a.fits -o b.fits")
        command("convert a.fits --depth f32 -o c.fits")
        assert_allclose(sigmill.gain("b.fits", by=1), expected)
        assert_allclose(read_checked("c.fits")[0], expected)


@pytest.mark.parametrize("method", ["RICE_1", "GZIP_1", "GZIP_2", "HCOMPRESS_1"])
@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_compressed_tiles(method, dtype):
    data = noise((2, 700, 431), dtype)
    if dtype == "float32" and method != "HCOMPRESS_1":
        data[1, 5, 5] = np.nan
    fits.CompImageHDU(data, fits.Header({"OBJECT": "sky"}), compression_type=method).writeto("a.fits.fz")
    command("convert a.fits.fz -o b.fits")
    written, header = read_checked("b.fits")
    assert_allclose(written, fits.getdata("a.fits.fz"), atol=1e-5)
    assert header["OBJECT"] == "sky"
    assert not [key for key in header if key.startswith(("Z", "T"))]


def test_units_are_picked_and_tables_refused():
    table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=[1, 2])], name="STARS")
    first = fits.PrimaryHDU(header=fits.Header({"TELESCOP": "ours"}))
    fits.HDUList([first, table, fits.ImageHDU(IMAGE, name="SCI"), fits.ImageHDU(IMAGE + 1, name="ERR")]).writeto(
        "a.fits"
    )
    with pytest.warns(sigmill.Notice, match="several images, of which HDU 2"):
        assert_same(sigmill.read("a.fits")[0], IMAGE)
    for hdu in "err", "3":
        command(f"convert --hdu {hdu} a.fits -o b.fits")
        written, header = read_checked("b.fits")
        assert_array_equal(written, IMAGE + 1)
        assert header["TELESCOP"] == "ours"
    fits.HDUList([first, table]).writeto("table.fits")
    for name, hdu, cause in ("a", "1", "is a table"), ("a", "7", r"2 SCI \(an image\)"), ("table", None, "FITS table"):
        with pytest.raises(sigmill.Error, match=cause):
            sigmill.read(f"{name}.fits", hdu=hdu)


def test_a_cut_file_is_an_error_unless_only_padding_is_missing():
    fits.writeto("a.fits", IMAGE)
    command("convert a.fits -o a.fits.fz")
    whole = Path("a.fits").read_bytes()
    for cut in whole[:100], whole[:2880], whole[: 2880 + 3999], Path("a.fits.fz").read_bytes()[:-3000]:
        Path("cut.fits").write_bytes(cut)
        with pytest.raises(sigmill.Error, match="cut short"):
            sigmill.read("cut.fits")
    Path("cut.fits").write_bytes(whole[: 2880 + 1050])
    assert_same(sigmill.read("cut.fits", salvage=True)[0], IMAGE[:10])
    Path("cut.fits").write_bytes(whole[: 2880 + 4000])
    assert_same(sigmill.read("cut.fits")[0], IMAGE)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"ZTILE2": "0"}, "tiles have no size"),
        ({"ZTILE1": "1D-3"}, "tiles have no size"),
        ({"ZTILE1": str(2**62)}, "tiles have no size"),
        ({"ZNAXIS1": "0", "ZTILE1": None}, "tiles have no size"),
        ({"ZVAL1": "0"}, "blocks have no size"),
        ({"ZVAL1": "1E-3"}, "blocks have no size"),
        ({"ZBITPIX": "7"}, "ZBITPIX"),
        ({"ZDITHER0": str(2**31 - 1)}, "ZDITHER0"),
    ],
    ids=str,
)
def test_tiles_with_impossible_cards_are_damage(values, cause):
    fits.CompImageHDU(IMAGE.astype("float32"), quantize_method=1).writeto("a.fits")
    for key, value in values.items():
        before, after = Path("a.fits").read_bytes().split(f"{key:8}= ".encode())
        card = "" if value is None else f"{key:8}= {value:>20}"
        Path("a.fits").write_bytes(before + card.ljust(80).encode() + after[70:])
    with pytest.raises(sigmill.Error, match=cause):
        sigmill.read("a.fits")


@pytest.mark.parametrize("method", ["GZIP_1", "GZIP_2", "HCOMPRESS_1"])
def test_each_tile_is_checked_before_it_is_unpacked(method):
    cube = noise((2, 28, 27), "int16")
    fits.CompImageHDU(cube, compression_type=method, tile_shape=(1, 16, 20)).writeto("a.fits")
    assert_same(sigmill.read("a.fits")[0], cube)
    with fits.open("a.fits", disable_image_compression=True) as units:
        table = units[1].fileinfo()["datLoc"]
    whole = Path("a.fits").read_bytes()
    for tile, (length, offset) in enumerate(np.frombuffer(whole, ">i4", 16, table).reshape(8, 2).tolist()):
        # A gzip stream loses its end, and a tile of Hcompress claims more rows.
        at, value = (table + 8 * tile, length // 2) if "GZIP" in method else (table + 64 + offset + 2, 5000)
        Path("b.fits").write_bytes(whole[:at] + value.to_bytes(4) + whole[at + 4 :])
        with pytest.raises(sigmill.Error, match=f"tile {tile + 1} cannot be unpacked"):
            sigmill.read("b.fits")


@pytest.mark.parametrize("name", ["a.fits[1]", "!a.fits", "a.fits+1", "a.fits[1:2,1:2]"])
def test_a_name_is_only_a_name(name):
    fits.writeto("a.fits", IMAGE * 0)
    fits.writeto("b.fits", IMAGE)
    shutil.copy("b.fits", name)
    assert_same(sigmill.read(name)[0], IMAGE)
    command(f"gain --by 2 b.fits --format fits -o {name}")
    assert_same(sigmill.read(name)[0], IMAGE * 2)
    assert not fits.getdata("a.fits").any()


def test_rows_are_upright_only_in_pictures():
    image = IMAGE.astype("uint8")
    fits.writeto("a.fits", image)
    for name in "b.png", "b.tif":
        command(f"convert a.fits -o {name}")
    with Image.open("b.png") as picture:
        assert_same(np.asarray(picture), image[::-1])
    assert_same(tifffile.imread("b.tif"), image)
    command("convert b.png -o c.fits")
    command("convert c.fits -o d.png")
    assert_same(sigmill.read("d.png")[0], image[::-1])
    command("convert hills.png -o rgb.fits")
    assert_same(read_checked("rgb.fits")[0], sigmill.read("hills.png")[0].transpose(2, 0, 1))


SKY = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 250.4, "CRVAL2": 36.4, "CRPIX1": 20.5, "CRPIX2": 11}
MATRIX = {"CD1_1": -1e-3, "CD1_2": 2e-4, "CD2_1": 3e-4, "CD2_2": 1e-3}
SIP = {"CTYPE1": "RA---TAN-SIP", "CTYPE2": "DEC--TAN-SIP", "A_ORDER": 2, "B_ORDER": 2, "A_1_1": 1e-3, "B_2_0": 2e-3}
SYSTEMS = [
    {"CDELT1": -1e-3, "CDELT2": 2e-3, "CROTA2": 30},
    {"CDELT1": -1e-3, "CDELT2": 2e-3, "PC1_2": 0.3, "PC2_1": -0.2},
    MATRIX,
    MATRIX | SIP,
]


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_sky_stays_in_place(system):
    image = ndimage.gaussian_filter(noise((40, 50)), 1)
    fits.writeto("a.fits", image, fits.Header(SKY | system))
    fits.writeto("target.fits", image[2:, 3:])
    stored = WCS(fits.getheader("a.fits"))
    places = np.array([(0.0, 0.0), (9, 5)])
    for line, source in [
        ("crop --box 7,3,20,20", places + np.array([7, 3])),
        ("resize --size 25x10", (places + 0.5) * (2, 4) - 0.5),
        ("align --to target.fits", places + np.array([3, 2])),
        ("crop --box 7,3,20,20 then resize --scale 2", (places + 0.5) / 2 - 0.5 + (7, 3)),
    ]:
        command(f"{line} a.fits -o b.fits")
        assert_allclose(
            WCS(read_checked("b.fits")[1]).all_pix2world(places, 0), stored.all_pix2world(source, 0), atol=1e-9, rtol=0
        )


def test_the_third_axis_follows_select_and_leaves_with_stack():
    third = {"CTYPE3": "FREQ", "CRVAL3": 1e9, "CDELT3": 1e6, "CRPIX3": 1}
    fits.writeto("a.fits", noise((9, 8, 7)), fits.Header(SKY | SYSTEMS[0] | third))
    command("select --z 3,5,7 a.fits -o b.fits")
    assert_allclose(WCS(read_checked("b.fits")[1]).spectral.all_pix2world([0, 2], 0)[0], [1.002e9, 1.006e9])
    command("stack --over z a.fits -o b.fits")
    assert WCS(read_checked("b.fits")[1]).naxis == 2
    command("spectrum a.fits -o b.fits")
    assert "CRVAL1" not in read_checked("b.fits")[1]


def test_calibration_frames():
    fits.writeto("a.fits", IMAGE)
    assert_allclose(sigmill.background(IMAGE * 3, dark="a.fits"), IMAGE * 2)


def test_the_known_answer_for_the_galactic_centre():
    assert sigmill.stats(real_file("astronomy/galactic-centre.fits"))["mean"][0] == pytest.approx(569.228, abs=1e-3)
