#include "pipeline/stages/sound/loudness.h"

#include <ebur128.h>

#include <array>
#include <bit>
#include <mutex>

#include "pipeline/graph/spool.h"
#include "pipeline/stages/sound/blocks.h"

namespace sigmill {
namespace {

constexpr std::size_t kMostLoudnessChannels = 64;
constexpr double kLeastLoudnessRate = 4000;  // The weighting's shelf lies at 1.7 kHz.
constexpr double kMostLoudnessRate = 2'822'400;
constexpr std::int64_t kMeteredRows = 1 << 14;

/// The bit in WAV's mask for each channel, or nothing where neither the file nor their number tells.
std::vector<std::uint32_t> speakers_of(const Layout& layout) {
  const auto bits_in = [](std::uint32_t mask) {
    std::vector<std::uint32_t> bits;
    for (; mask != 0; mask &= mask - 1) bits.push_back(1U << std::countr_zero(mask));
    return bits;
  };
  std::vector<std::uint32_t> speakers = bits_in(layout.speakers);
  if (layout.stored_channels && !speakers.empty()) {
    const std::vector<std::uint32_t> stored = std::exchange(speakers, {});
    for (const std::size_t channel : *layout.stored_channels)
      speakers.push_back(channel < stored.size() ? stored[channel] : 0);
  }
  if (speakers.size() == layout.channels && layout.channels > 1) return speakers;
  constexpr std::array<std::uint32_t, 9> kUsualMask = {0, 0, 0, 0, 0x33, 0x37, 0x3F, 0, 0x63F};  // Quad, 5.0, 5.1, 7.1.
  return bits_in(layout.channels < kUsualMask.size() ? kUsualMask[layout.channels] : 0);
}

/// BS.1770 leaves out the subwoofer, and weighs what lies 60° to 120° from the front by 1.41. The back pair lies there
/// unless there is a side pair too.
void weigh_channels(ebur128_state* state, const Layout& layout) {
  constexpr std::uint32_t kSubwoofer = 0x8;
  constexpr std::uint32_t kBackPair = 0x30;
  constexpr std::uint32_t kSidePair = 0x600;
  const std::vector<std::uint32_t> speakers = speakers_of(layout);
  const bool has_sides = std::ranges::any_of(speakers, [](std::uint32_t bit) { return (bit & kSidePair) != 0; });
  for (unsigned channel = 0; channel < layout.channels; ++channel) {
    const std::uint32_t bit = speakers.empty() ? 0 : speakers[channel];
    const bool surround = (bit & (has_sides ? kSidePair : kBackPair)) != 0;
    ebur128_set_channel(state, channel,
                        bit == kSubwoofer ? EBUR128_UNUSED
                        : surround        ? EBUR128_LEFT_SURROUND
                                          : EBUR128_CENTER);
  }
}

class LoudnessMeter {
 public:
  LoudnessMeter(const Spool& sound, int mode) : sound_(sound), samples_(kMeteredRows * sound.layout().channels) {
    const auto channels = static_cast<unsigned>(sound.layout().channels);
    {
      // Each call writes the same constants to globals.
      static std::mutex mutex;
      const std::scoped_lock lock(mutex);
      state_ = ebur128_init(channels, std::lround(sound.layout().axis.rate()), mode);
    }
    if (state_ == nullptr) throw std::bad_alloc();
    weigh_channels(state_, sound.layout());
  }
  ~LoudnessMeter() { ebur128_destroy(&state_); }
  LoudnessMeter(const LoudnessMeter&) = delete;
  LoudnessMeter& operator=(const LoudnessMeter&) = delete;

  ebur128_state* state() const { return state_; }

  /// At most kMeteredRows.
  void add(Range rows) {
    const std::span<double> samples = samples_.span().first(rows.size() * sound_.layout().channels);
    sound_.read(rows.begin, samples);
    std::ranges::replace_if(samples, [](double value) { return !std::isfinite(value); }, 0.0);
    if (ebur128_add_frames_double(state_, samples.data(), rows.size()) != EBUR128_SUCCESS) throw std::bad_alloc();
  }

 private:
  const Spool& sound_;
  Buffer<double> samples_;
  ebur128_state* state_ = nullptr;
};

double integrated_loudness(const Spool& sound) {
  LoudnessMeter meter(sound, EBUR128_MODE_I);
  const std::int64_t length = *sound.layout().length;
  for (std::int64_t row = 0; row < length; row += kMeteredRows) meter.add({row, std::min(row + kMeteredRows, length)});
  double lufs = 0;
  ebur128_loudness_global(meter.state(), &lufs);
  return lufs;
}

/// The interpolator first sees the rows before, whose own peaks do not count.
std::vector<double> true_peaks_in(const Spool& sound, Range rows) {
  constexpr std::int64_t kLeadIn = 64;
  LoudnessMeter meter(sound, EBUR128_MODE_TRUE_PEAK);
  meter.add({std::max<std::int64_t>(rows.begin - kLeadIn, 0), rows.begin});
  std::vector<double> peaks(sound.layout().channels);
  for (std::int64_t row = rows.begin; row < rows.end; row += kMeteredRows) {
    meter.add({row, std::min(row + kMeteredRows, rows.end)});
    for (unsigned channel = 0; channel < peaks.size(); ++channel) {
      double peak = 0;
      ebur128_prev_true_peak(meter.state(), channel, &peak);
      peaks[channel] = std::max(peaks[channel], peak);
    }
  }
  return peaks;
}

struct MeasuredLoudness {
  double lufs = 0;                 ///< Minus infinity if no 400 ms pass the gate at −70 LUFS.
  std::vector<double> true_peaks;  ///< Of each channel, where 1 is full scale.
};

/// A NaN or an infinity counts as 0.
MeasuredLoudness measure_loudness(const Spool& sound, const Executor& executor) {
  // The true peak costs the most, and its parts run beside the loudness.
  constexpr std::int64_t kPartRows = 64 * kMeteredRows;
  const std::int64_t length = *sound.layout().length;
  MeasuredLoudness result{.true_peaks = std::vector<double>(sound.layout().channels)};
  std::vector<std::vector<double>> parts(divide_up(length, kPartRows));
  executor.for_each(parts.size() + 1, [&](std::size_t task) {
    if (task == 0) {
      result.lufs = integrated_loudness(sound);
      return;
    }
    const std::int64_t end = static_cast<std::int64_t>(task) * kPartRows;
    parts[task - 1] = true_peaks_in(sound, {end - kPartRows, std::min(end, length)});
  });
  for (const std::vector<double>& part : parts)
    std::ranges::transform(part, result.true_peaks, result.true_peaks.begin(), std::ranges::max);
  return result;
}

}  // namespace

std::string why_no_loudness(const Layout& input) {
  if (input.kind != Kind::signal) return fmt::format("this is {}", describe_kinds({input.kind}));
  if (input.axis.unit != "s") return why_no_rate(input);
  if (input.axis.rate() < kLeastLoudnessRate || input.axis.rate() > kMostLoudnessRate)
    return fmt::format("its rate of {} Hz is not from {} to {}", input.axis.rate(), kLeastLoudnessRate,
                       kMostLoudnessRate);
  if (input.channels > kMostLoudnessChannels) return fmt::format("it has over {} channels", kMostLoudnessChannels);
  if (!input.audio && !is_float(input.depth)) return "these integers have no full scale; convert them to WAV first";
  return "";
}

std::uint64_t loudness_bytes(const Layout& input) {
  if (!why_no_loudness(input).empty()) return 0;
  return 2 * (static_cast<std::uint64_t>(input.axis.rate()) + kMeteredRows) * input.channels * sizeof(double);
}

void check_loudness_options(const Settings& settings) {
  if (settings.has("loudness") && settings.has("peak"))
    fail("--peak and --loudness both set the gain; give one, and limit the peak with --true-peak");
  if (settings.has("true-peak") && !settings.has("loudness"))
    fail("--true-peak limits the gain of --loudness; give that too");
  single_number(settings, "true-peak");
}

double gain_for_loudness(const Settings& settings, const Spool& sound, Emitter& out) {
  const MeasuredLoudness measured = measure_loudness(sound, out.executor());
  if (!std::isfinite(measured.lufs)) {
    out.notice("it has no loudness, being shorter than 400 ms or nowhere above -70 LUFS, so it sets no gain");
    return HUGE_VAL;
  }
  const double ceiling = single_number(settings, "true-peak");
  const double wanted = settings.number("loudness") - measured.lufs;
  const double allowed = ceiling - 20 * std::log10(std::ranges::max(measured.true_peaks));
  if (allowed < wanted - 0.05) {
    out.notice(fmt::format("its true peak reaches {:g} dB at {:.1f} LUFS, so it stays {:.1f} LU below --loudness",
                           ceiling, measured.lufs + allowed, wanted - allowed));
  }
  return std::pow(10, std::min(wanted, allowed) / 20);
}

void add_loudness_cells(Table& table, const Spool& item, Emitter& out) {
  std::vector<double> lufs(table.rows(), NAN);
  std::vector<double> peaks(table.rows(), NAN);
  if (const std::string why = why_no_loudness(item.layout()); !why.empty()) {
    out.notice(fmt::format("lufs and true_peak are missing, as {}", why));
  } else {
    const MeasuredLoudness measured = measure_loudness(item, out.executor());
    std::ranges::fill(lufs, measured.lufs);
    for (std::size_t row = 0; row < peaks.size(); ++row) peaks[row] = 20 * std::log10(measured.true_peaks.at(row));
  }
  table.columns.insert(table.columns.end(), {lufs, peaks});
}

}  // namespace sigmill
