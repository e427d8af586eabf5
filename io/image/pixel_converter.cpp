#include "io/image/pixel_converter.h"

#include <cmath>
#include <cstring>

#include "io/data/clipping.h"
#include "io/data/dither.h"
#include "io/data/stored_samples.h"
#include "io/data/text.h"
#include "io/image/metadata/geotiff.h"
#include "io/image/metadata/stale_metadata.h"
#include "io/image/stacks/imagej_values.h"

namespace sigmill {
namespace {

/// Pixels that take the general path go through doubles, this many at a time.
constexpr std::size_t kPixelsInCache = 1024;

/// A filter's rounding may push fractions this far out of 0 to 1.
constexpr double kFractionSlack = 1e-3;

bool has_white(Depth depth) { return depth == Depth::u8 || depth == Depth::u16; }
double lowest_of(Depth depth) { return is_signed(depth) ? -std::ldexp(1.0, bits_of(depth) - 1) : 0; }

/// For 64 bits, the highest double that fits.
double highest_of(Depth depth) {
  return std::floor(std::nextafter(std::ldexp(1.0, bits_of(depth) - (is_signed(depth) ? 1 : 0)), 0));
}

template <class From>
Clipping store_samples(std::span<const From> from, std::span<std::byte> to, Depth depth) {
  switch (depth) {
    case Depth::u8: return round_samples(from, bytes_as<std::uint8_t>(to));
    case Depth::u16: return round_samples(from, bytes_as<std::uint16_t>(to));
    case Depth::i16: return round_samples(from, bytes_as<std::int16_t>(to));
    case Depth::i24:
    case Depth::i32: return round_samples(from, bytes_as<std::int32_t>(to));
    case Depth::i8: return round_rare(from, bytes_as<std::int8_t>(to));
    case Depth::u32: return round_rare(from, bytes_as<std::uint32_t>(to));
    case Depth::u64: return round_rare(from, bytes_as<std::uint64_t>(to));
    case Depth::i64: return round_rare(from, bytes_as<std::int64_t>(to));
    case Depth::f32: convert_samples(from, bytes_as<float>(to)); break;
    case Depth::f64: convert_samples(from, bytes_as<double>(to)); break;
  }
  return {};
}

/// A .npy does not say what its channels are. Two or four are a picture's, whose last is alpha; but floats and
/// wide integers are measurements, where the format can hold them as such.
Layout layout_as_picture(const Header& header, const FormatLimits& limits) {
  Layout layout = header.layout;
  const bool from_array =
      !header.npy_axes.empty() && !layout.stored_channels && (has_white(layout.depth) || !limits.anything);
  if (from_array && (layout.channels == 2 || layout.channels == 4)) layout.alpha = layout.channels - 1;
  if (layout.channels < (layout.colour == Colour::cmyk ? 4U : 3U)) layout.colour = Colour::grey;
  return layout;
}

}  // namespace

void ValueRange::include(const Array& rows, std::optional<std::size_t> alpha) {
  visit_stored(rows.type(), [&]<class T>() {
    std::size_t channel = 0;
    for (const double value : rows.samples<T>()) {
      if (std::isfinite(value) && channel == alpha) highest_alpha = std::max(highest_alpha, value);
      if (std::isfinite(value) && channel != alpha) {
        lowest = std::min(lowest, value);
        highest = std::max(highest, value);
      }
      if (++channel == rows.channels()) channel = 0;
    }
  });
}

PixelConverter::PixelConverter(const Header& header, const FormatLimits& limits, const WriteOptions& options)
    : options_(options), source_(layout_as_picture(header, limits)), target_(source_) {
  if (source_.kind != Kind::image) fail("{} holds images, and this is a {}", limits.name, name_of(source_.kind));
  if (is_complex(source_.type)) fail("{} cannot hold complex values; write .npy", limits.name);
  if (header.image) metadata_ = *header.image;
  follow_axes(metadata_, source_);
  if (source_.depth != Depth::u16 || source_.alpha || metadata_.no_data) metadata_.white.reset();
  if (is_integer(source_.type) && !source_.offset_gain) {  // A mask or labels, in which every level is a value.
    metadata_.no_data.reset();
    metadata_.masking = Masking::none;
    metadata_.min_is_white = false;
  }
  if (!limits.mask) metadata_.masking = Masking::none;
  choose_depth(limits);
  lowest_level_ = lowest_of(target_.depth);
  highest_level_ = highest_of(target_.depth);
  choose_channels(limits);
  drop_stale_metadata(metadata_, target_.colour);
  choose_no_data(limits);
  inverts_ = metadata_.min_is_white && !limits.anything;
  if (!needs_range_) follow_levels(metadata_, black_, scale_);
  tell_of_lost_meaning(limits);
  if (limits.anything && header.image && !source_.reciprocal) tell_of_lost_calibration(*header.image);
}

void PixelConverter::tell_of_lost_calibration(const ImageMetadata& given) const {
  const bool mixed = source_.stored_channels && source_.stored_channels->empty();
  if ((mixed || !source_.offset_gain) && has_gdal_scale({given.tiff_tags})) {
    options_.notify(
        "GDAL's scale, offset and unit were dropped, as they do not fit the result; "
        "gdal_translate -unscale -ot Float32 gives an input of physical values");
  }
  const std::string unit = given.stack ? imagej_value_unit(given.stack->description) : "";
  if (!source_.offset_gain && !unit.empty()) {
    options_.notify(fmt::format("ImageJ's unit '{}' was dropped, as it does not fit the result", unit));
  }
}

void PixelConverter::tell_of_lost_meaning(const FormatLimits& limits) const {
  if (limits.anything) return;
  if (metadata_.stack && !metadata_.stack->display.is_plain() && !source_.reciprocal) {
    options_.notify(
        fmt::format("{} gets the values without ImageJ's display table; lossless TIFF would keep it", limits.name));
  }
  if (metadata_.white && target_.depth == Depth::u16 && !limits.any_white && !source_.computed) {
    options_.notify(
        fmt::format("the input's white is {}, and {} gets those values in 16 bits, where they look darker; "
                    "--depth 8 or normalize would brighten them",
                    *metadata_.white, limits.name));
  }
}

void PixelConverter::choose_depth(const FormatLimits& limits) {
  Depth& depth = target_.depth;
  const auto fits = [&] {
    return limits.anything ? depth != Depth::i24 : has_white(depth) && bits_of(depth) <= limits.bits;
  };
  if (options_.depth) {
    const bool same_size = !is_float(depth) && !is_float(*options_.depth) && bits_of(depth) == bits_of(*options_.depth);
    if (!same_size || !limits.anything) depth = *options_.depth;
    if (!fits()) {
      const char* choices = limits.anything    ? "8, 16, 32, f32 or f64"
                            : limits.bits == 8 ? "8, or write TIFF"
                                               : "8 or 16, or write TIFF";
      fail("{} cannot hold {}-bit {}; use --depth {}", limits.name, bits_of(depth),
           is_float(depth) ? "floats" : "samples", choices);
    }
  } else if (limits.anything && source_.wants_float) {
    depth = preferred_depth(source_);
  } else if (!fits()) {
    depth = limits.anything ? Depth::i32 : std::min(limits.bits, bits_of(depth)) == 8 ? Depth::u8 : Depth::u16;
  }
  if (depth == source_.depth || !has_white(depth)) return;
  needs_range_ = !has_white(source_.depth);
  if (needs_range_) return;
  needs_range_ = metadata_.white.has_value();
  scale_ = alpha_scale_ = highest_of(depth) / highest_of(source_.depth);
  if (!options_.depth) {
    options_.notify(fmt::format(
        "{} holds 8 bits, so the 16-bit values were scaled to them; PNG or TIFF would keep them", limits.name));
  }
}

void PixelConverter::choose_channels(const FormatLimits& limits) {
  if (limits.anything) return;
  const std::size_t colours = source_.channels - (source_.alpha ? 1 : 0);
  const bool cmyk = source_.colour == Colour::cmyk && colours == 4;
  if (colours != 1 && colours != 3 && !cmyk) {
    fail("{} cannot hold these {} channels, which are not just colour and alpha; write TIFF or .npy", limits.name,
         source_.channels);
  }
  target_.colour = colours == 1 ? Colour::grey : cmyk && limits.cmyk ? Colour::cmyk : Colour::rgb;
  target_.channels = target_.colour == Colour::rgb ? 3 : colours;
  target_.premultiplied = false;
  target_.alpha.reset();
  if (source_.alpha && limits.alpha) target_.alpha = target_.channels++;
  if (source_.alpha && !limits.alpha) {
    options_.notify(
        fmt::format("{} holds no alpha, so the image was laid on white; PNG or TIFF would keep it", limits.name));
  }
  if (cmyk && !limits.cmyk) {
    metadata_.icc_profile.clear();
    options_.notify(
        fmt::format("{} holds no CMYK, so the inks became RGB, without a profile; TIFF would keep them", limits.name));
  }
}

void PixelConverter::choose_no_data(const FormatLimits& limits) {
  std::optional<double>& no_data = metadata_.no_data;
  if (!no_data) return;
  const Depth depth = target_.depth;
  if (*no_data > 0 && has_white(source_.depth)) *no_data = std::rint(*no_data * scale_);
  const bool fits = is_float(depth) ? depth == source_.depth || std::abs(*no_data) <= std::numeric_limits<float>::max()
                                    : *no_data == std::rint(*no_data) && *no_data >= lowest_of(depth) &&
                                          *no_data <= highest_of(depth);
  if (!limits.anything || !fits) no_data.reset();
  // Floats have no next level to step to, and arithmetic may well give 0, or what was an integer's last level.
  const bool may_collide = source_.computed && (no_data == 0.0 || depth != source_.depth);
  if (limits.anything && is_float(depth) && (!fits || may_collide)) no_data = NAN;
}

void PixelConverter::use_range(const ValueRange& range, bool& keep_units) {
  const double white = highest_of(target_.depth);
  if (metadata_.white) {
    keep_units = keep_units || white_among(metadata_.white, range.highest) != metadata_.white;
    if (!keep_units) scale_ = white / *metadata_.white;
    return follow_levels(metadata_, black_, scale_);
  }
  const bool real = is_float(source_.depth);
  const auto tell = [&](double low, double high) {
    options_.notify(
        fmt::format("the {} values {:g} to {:g} were scaled to the {}-bit levels 0 to {}; {} would keep them, and the "
                    "stage stretch chooses the range",
                    name_of(source_.depth), low, high, bits_of(target_.depth), white,
                    options_.depth ? "TIFF without --depth" : "TIFF"));
  };
  // With --depth, a sharpened image of fractions is still one, and its overshoot is clipped.
  const double slack = options_.depth ? 0.5 : kFractionSlack;
  keep_units = keep_units || !real || range.lowest < -slack || range.highest > 1 + slack;
  if (!keep_units) {
    scale_ = white;
    tell(0, 1);
  } else if (!options_.depth && (real || range.lowest < 0 || range.highest > white)) {
    black_ = range.lowest;
    scale_ = white / 2 / (range.highest / 2 - range.lowest / 2);
    tell(range.lowest, range.highest);
  }
  double opaque = real ? 1 : highest_of(source_.depth);
  for (const double wider : {255.0, 65535.0}) {
    if (real && range.highest_alpha > 1.5 * opaque) opaque = wider;
  }
  if (source_.alpha) alpha_scale_ = white / opaque;
  follow_levels(metadata_, black_, scale_);
}

bool PixelConverter::keeps_values() const {
  return scale_ == 1 && alpha_scale_ == 1 && black_ == 0 && !inverts_ && !metadata_.no_data &&
         source_.channels == target_.channels && source_.alpha == target_.alpha &&
         source_.premultiplied == target_.premultiplied;
}

bool PixelConverter::is_identity() const { return keeps_values() && name_of(source_.type) == name_of(target_.depth); }

bool PixelConverter::only_rounds() const {
  return keeps_values() && !options_.dither && !is_integer(source_.type) && has_white(target_.depth);
}

/// A value that would be stored as the no-data level takes the nearest other level, and so stays a value.
double PixelConverter::beside_no_data(double value, Clipping& clipping) const {
  const double no_data = metadata_.no_data.value_or(NAN);
  const double level = std::rint(value);
  if (std::clamp(level, lowest_level_, highest_level_) != no_data) return value;
  if (level != no_data) clipping += {1, 0, value, value};
  const bool up = no_data == lowest_level_ || (no_data != highest_level_ && value >= no_data);
  return no_data + (up ? 1 : -1);
}

/// Turns source pixels into target pixels, in place, in the target's levels.
Clipping PixelConverter::recolour(std::span<double> pixels) const {
  Clipping clipping;
  const bool reserves_level = metadata_.no_data && !is_float(target_.depth);
  const double white = highest_of(target_.depth);
  const bool flattens = source_.alpha && !target_.alpha;
  const bool unweights = target_.alpha && source_.premultiplied && !target_.premultiplied;
  const bool mixes_inks = source_.colour == Colour::cmyk && target_.colour == Colour::rgb;
  const double paper = source_.colour == Colour::cmyk ? 0 : white;
  double* to = pixels.data();
  for (std::size_t at = 0; at < pixels.size(); at += source_.channels, to += target_.channels) {
    const double alpha = source_.alpha ? pixels[at + *source_.alpha] * alpha_scale_ : white;
    const double cover = flattens || unweights ? std::clamp(alpha / white, 0.0, 1.0) : 1;
    std::size_t count = 0;
    for (std::size_t channel = 0; channel < source_.channels; ++channel) {
      if (channel == source_.alpha) continue;
      double value = (pixels[at + channel] - black_) * scale_;
      if (inverts_) value = white - value;
      if (flattens) value = value * (source_.premultiplied ? 1 : cover) + paper * (1 - cover);
      if (unweights) value = cover > 0 ? std::min(value / cover, white) : 0;
      if (reserves_level) value = beside_no_data(value, clipping);
      to[count++] = std::isnan(value) ? metadata_.no_data.value_or(value) : value;
    }
    for (std::size_t ink = 0; mixes_inks && ink < 3; ++ink) to[ink] = (white - to[ink]) * (white - to[3]) / white;
    if (target_.alpha) {
      std::copy_backward(to + *target_.alpha, to + target_.channels - 1, to + target_.channels);
      to[*target_.alpha] = alpha;
    }
  }
  return clipping;
}

Clipping PixelConverter::convert(std::span<const std::byte> from, std::span<std::byte> to, std::size_t row) const {
  if (is_identity()) {
    std::memcpy(to.data(), from.data(), from.size());
    return {};
  }
  // Noise could move a value onto the no-data level.
  const bool dithers = options_.dither && !is_float(target_.depth) && !metadata_.no_data;
  return visit_stored(source_.type, [&]<class T>() {
    const std::span samples = bytes_as<const T>(from);
    if constexpr (std::is_floating_point_v<T>) {
      if (keeps_values() && !dithers) return store_samples(samples, to, target_.depth);
    }
    Clipping clipping;
    Buffer<double> values(kPixelsInCache * source_.channels);
    const std::size_t pixels = samples.size() / source_.channels;
    const std::size_t pixel_bytes = row_bytes() / target_.width;
    for (std::size_t first = 0; first < pixels; first += kPixelsInCache) {
      const std::size_t count = std::min(kPixelsInCache, pixels - first);
      const std::span wide = values.span().first(count * source_.channels);
      convert_samples(samples.subspan(first * source_.channels, wide.size()), wide);
      if (!keeps_values()) clipping += recolour(wide);
      if (dithers) {
        add_dither(wide.first(count * target_.channels), (row * target_.width + first) * target_.channels,
                   lowest_of(target_.depth), highest_of(target_.depth));
      }
      clipping += store_samples<double>(wide.first(count * target_.channels),
                                        to.subspan(first * pixel_bytes, count * pixel_bytes), target_.depth);
    }
    return clipping;
  });
}

void PixelConverter::report(Clipping clipping) const {
  if (metadata_.masking != Masking::none) clipping.missing = 0;
  report_clipping(clipping, lowest_level_, highest_level_, options_);
}

}  // namespace sigmill
