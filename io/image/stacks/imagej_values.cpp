// The keys and the numbers of the functions are those of ImageJ's FileOpener, Calibration and CurveFitter.
#include "io/image/stacks/imagej_values.h"

#include <tiff.h>

#include <array>

#include "io/image/bytes.h"
#include "io/image/stacks/imagej.h"
#include "io/image/stacks/imagej_blocks.h"

namespace sigmill {
namespace {

constexpr std::size_t kColourTableEntries = 256;

/// A result that reaches less far into the old display range would be too dark to see.
constexpr double kLeastShareOfDisplayRange = 0.25;

enum class CalibrationCurve {
  line,
  quadratic,
  cubic,
  quartic,
  exponential,
  power,
  logarithm,
  rodbard,
  gamma_variate,
  shifted_logarithm,
  inverse_rodbard,
  decay,
  gaussian,
  recovery,
  optical_density = 21
};

using CurveCoefficients = std::array<double, 5>;

double curve_at(CalibrationCurve curve, const CurveCoefficients& coefficients, double x) {
  using enum CalibrationCurve;
  const auto [a, b, c, d, e] = coefficients;
  switch (curve) {
    case line: return a + b * x;
    case quadratic: return a + x * (b + x * c);
    case cubic: return a + x * (b + x * (c + x * d));
    case quartic: return a + x * (b + x * (c + x * (d + x * e)));
    case exponential: return a * std::exp(b * x);
    case power: return a * std::pow(x, b);
    case logarithm: return a * (x == 0 ? -1000 : std::log(b * x));
    case rodbard: return d + (a - d) / (1 + std::pow(x / c, b));
    case gamma_variate: return x <= a ? 0 : b * std::pow(x - a, c) * std::exp((a - x) / d);
    case shifted_logarithm: return x > c ? a + b * std::log(x - c) : NAN;
    case inverse_rodbard: return x < a || x >= d ? 0 : c * std::pow((x - a) / (d - x), 1 / b);
    case decay: return a * std::exp(-b * x) + c;
    case gaussian: return a + (b - a) * std::exp(-(x - c) * (x - c) / (2 * d * d));
    case recovery: return a * (1 - std::exp(-b * x)) + c;
    case optical_density: return std::log10(UINT8_MAX / std::max(x, 0.5));
  }
  return x;
}

/// Whether 8-bit levels are shown from white down to black.
bool is_shown_inverted(const TiffDirectory& tags) {
  const std::string table = imagej_colour_table(tags);
  if (table.empty()) return tags.number(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISWHITE;
  const auto entry = [&](std::size_t at) { return load_unaligned<std::uint16_t>(&table[2 * at]) >> 8; };
  for (std::size_t at = 0; at < 3 * kColourTableEntries; ++at) {
    if (at % kColourTableEntries > 0 && entry(at) > entry(at - 1)) return false;
  }
  return entry(0) > entry(kColourTableEntries - 1);
}

template <class T>
void include_samples(std::span<const std::byte> rows, std::span<Extremes> channels) {
  const std::size_t step = channels.size() * sizeof(T);
  for (std::size_t channel = 0; channel < channels.size(); ++channel) {
    T lowest = std::numeric_limits<T>::max();
    T highest = std::numeric_limits<T>::lowest();
    const auto include_every = [&](auto bytes) {
      for (std::size_t at = channel * sizeof(T); at < rows.size(); at += bytes) {
        const T value = load_unaligned<T>(&rows[at]);
        if (!std::isfinite(value)) continue;
        lowest = std::min(lowest, value);
        highest = std::max(highest, value);
      }
    };
    // A step that the compiler knows lets it use vectors.
    channels.size() == 1 ? include_every(std::integral_constant<std::size_t, sizeof(T)>()) : include_every(step);
    if (lowest <= highest) channels[channel].include({double(lowest), double(highest)});
  }
}

/// Of each of ImageJ's channels, in the levels that it holds: signed ones have 32768 added. None if some are unknown.
std::vector<Extremes> extremes_of_channels(const WrittenStack& stack) {
  const bool interleaved = stack.layout.channels > 1;
  std::vector<Extremes> channels(interleaved ? stack.layout.channels : stack.size(AxisName::c));
  for (std::size_t page = 0; page < stack.pages.size(); ++page) {
    const std::vector<Extremes>& measured = stack.pages[page].extremes;
    if (measured.size() != stack.layout.channels) return {};
    const double bias = stack.pages[page].layout.depth == Depth::i16 ? kSignedBias : 0;
    for (std::size_t at = 0; at < measured.size(); ++at) {
      channels[interleaved ? at : index_along(stack.axes, AxisName::c, std::int64_t(page))].include(
          {measured[at].lowest + bias, measured[at].highest + bias});
    }
  }
  return channels;
}

bool range_shows(const Extremes& range, const Extremes& values, Depth depth) {
  if (values.lowest > values.highest || (depth == Depth::u8 && range.lowest == 0 && range.highest == UINT8_MAX))
    return true;
  return values.lowest >= range.lowest && values.highest <= range.highest &&
         values.highest - range.lowest >= kLeastShareOfDisplayRange * (range.highest - range.lowest);
}

void fit_display_ranges(ImageJKeys& keys, std::vector<TiffTag>& block_tags, const WrittenStack& stack) {
  const std::vector<Extremes> channels = extremes_of_channels(stack);
  const Depth depth = stack.layout.depth;
  if (channels.empty()) keys.erase({"min", "max"});
  if (!keys.get("max").empty() &&
      !range_shows({keys.number("min", 0), keys.number("max", 0)}, channels.front(), depth)) {
    keys.set("min", fmt::format("{}", channels.front().lowest));
    keys.set("max", fmt::format("{}", channels.front().highest));
  }
  std::vector<ImageJBlocks> kinds = read_imagej_blocks({block_tags});
  const auto ranges = std::ranges::find(kinds, "rang", &ImageJBlocks::kind);
  if (ranges == kinds.end()) return;
  std::erase_if(ranges->blocks,
                [&](const std::string& block) { return block.size() != channels.size() * kDisplayRangeBytes; });
  for (std::string& block : ranges->blocks) {
    for (std::size_t channel = 0; channel < channels.size(); ++channel) {
      char* range = &block[channel * kDisplayRangeBytes];
      if (range_shows({load_unaligned<double>(range), load_unaligned<double>(range + sizeof(double))},
                      channels[channel], depth))
        continue;
      const std::array fitting{channels[channel].lowest, channels[channel].highest};
      std::memcpy(range, fitting.data(), kDisplayRangeBytes);
    }
  }
  block_tags = tags_of_imagej_blocks(kinds);
}

}  // namespace

void ImageJValues::calibrate(TiffSamples& samples, const Notify& notify) const {
  const bool natural = samples.format == TiffSamples::Format::natural;
  const bool has_levels = samples.bits == 16 ? samples.format != TiffSamples::Format::real
                                             : samples.bits == 8 && natural && samples.channels == 1;
  if (!has_levels || !samples.palette.empty() || samples.min_is_white || samples.alpha || samples.no_data) return;
  if (signed_16 && natural && samples.bits == 16) {
    samples.format = TiffSamples::Format::integer;
    samples.biased = true;
  } else if (levels && levels->size() == std::size_t{1} << samples.bits) {
    samples.levels = levels;
    notify("ImageJ's calibration is applied, so the values are floats");
  }
}

std::optional<ImageJValues> read_imagej_values(const TiffDirectory& tags) {
  const std::string description = tags.text(TIFFTAG_IMAGEDESCRIPTION);
  if (!is_imagej(description)) return std::nullopt;
  const ImageJKeys keys(description);
  ImageJValues values{.indexes_colours = keys.get("8bitcolor") == "true"};
  const double bits = tags.number(TIFFTAG_BITSPERSAMPLE).value_or(1);
  const std::int64_t number = count_in(keys.get("cf"), 0);
  const bool density = number == static_cast<int>(CalibrationCurve::optical_density) && bits == 8;
  const bool fitted = number >= 0 && number <= static_cast<int>(CalibrationCurve::recovery) && !keys.get("c1").empty();
  if (description.find("\nvunit=") == std::string::npos || !(density || fitted) || (bits != 8 && bits != 16))
    return values;

  const auto curve = static_cast<CalibrationCurve>(number);
  CurveCoefficients coefficients{};
  for (std::size_t at = 0; at < coefficients.size(); ++at) coefficients[at] = keys.number(fmt::format("c{}", at), 0);
  const bool clips = keys.get("zeroclip") == "true";
  const bool shifts = curve == CalibrationCurve::line && coefficients[1] == 1;
  values.signed_16 = shifts && coefficients[0] == -kSignedBias && bits == 16 && !clips;
  const bool is_signed = tags.number(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_INT;
  if (values.signed_16 || (shifts && coefficients[0] == 0 && !is_signed)) return values;

  const bool backwards = density && is_shown_inverted(tags);
  std::vector<float> levels(std::size_t{1} << int(bits));
  for (std::size_t level = 0; level < levels.size(); ++level) {
    const double value = curve_at(curve, coefficients, double(backwards ? UINT8_MAX - level : level));
    levels[level] = static_cast<float>(clips && value < 0 ? 0 : value);
  }
  values.levels = std::make_shared<const std::vector<float>>(std::move(levels));
  return values;
}

std::string imagej_value_unit(std::string_view description) {
  const std::string unit = is_imagej(description) ? ImageJKeys(description).get("vunit") : "";
  return unit == "Gray Value" ? "" : unit;
}

std::string imagej_colour_table(const TiffDirectory& tags) {
  const TiffTag* table = tags.find(TIFFTAG_COLORMAP);
  const bool fits = table != nullptr && table->type == TIFF_SHORT && table->bytes.size() == 3 * kColourTableEntries * 2;
  return fits ? table->bytes : "";
}

std::vector<TiffTag> tags_of_display_table(const DisplayTable& table, Depth depth) {
  TiffDirectory tags;
  tags.set({TIFFTAG_COLORMAP, TIFF_SHORT, table.colours});
  if (table.inverted) tags.set_short(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
  if (!table.colours.empty() && depth == Depth::u8) tags.set_short(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE);
  return tags.tags;
}

bool display_range_depends_on(const WrittenPage& page) {
  const StackTags& source = *page.stack;
  const Depth depth = page.layout.depth;
  const bool measurable = depth == Depth::u8 || depth == Depth::u16 || depth == Depth::i16 || depth == Depth::f32;
  if (page.same_values || !measurable || page.layout.reciprocal || !is_imagej(source.description)) return false;
  // Ranges for each channel come with the first one's in the description, except at 8 bits.
  return source.description.find("\nmax=") != std::string::npos ||
         (source.description.find("\nchannels=") != std::string::npos && !source.imagej_tags.empty());
}

void include_in_extremes(std::span<const std::byte> rows, WrittenPage& page) {
  switch (page.layout.depth) {
    case Depth::u8: return include_samples<std::uint8_t>(rows, page.extremes);
    case Depth::u16: return include_samples<std::uint16_t>(rows, page.extremes);
    case Depth::i16: return include_samples<std::int16_t>(rows, page.extremes);
    default: return include_samples<float>(rows, page.extremes);
  }
}

void fit_imagej_values(ImageJKeys& keys, std::vector<TiffTag>& block_tags, const WrittenStack& stack) {
  keys.erase({"8bitcolor"});  // Its palette has become RGB.
  const bool real = is_float(stack.layout.depth);
  const bool has_unit = stack.layout.offset_gain.has_value();
  if (real || !has_unit || !stack.pages.front().same_depth)
    keys.erase({"cf", "c0", "c1", "c2", "c3", "c4", "zeroclip"});
  if (!has_unit || (!real && !stack.pages.front().same_depth)) keys.erase({"vunit"});
  if (!std::ranges::all_of(stack.pages, &WrittenPage::same_values)) fit_display_ranges(keys, block_tags, stack);
}

}  // namespace sigmill
