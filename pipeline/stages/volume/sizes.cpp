#include "pipeline/stages/volume/sizes.h"

#include "pipeline/options/lengths.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/pages.h"

namespace sigmill {

bool spans_z(const Settings& settings, std::string_view option, const Layout& input) {
  if (input.kind != Kind::image || !settings.has(option)) return false;
  const Size& size = settings.get<Size>(option);
  if (size.sides.size() == 3) return !leaves_planes_alone(*settings.find(option), size);
  const std::optional<std::size_t> z = find_axis(input.page_axes, AxisName::z);
  return size.unit == Unit::micrometres && size.sides.size() == 1 && z && input.page_axes[*z].size > 1;
}

std::size_t z_axis_for(const Layout& input, std::string_view asker) {
  try {
    return page_axis_for(input, AxisName::z);
  } catch (const Error& error) {
    fail("{} spans z, but {}", asker, error.what());
  }
}

std::array<double, 3> extent_in_space(const Settings& settings, std::string_view option, const Layout& input) {
  if (!spans_z(settings, option, input)) {
    const Extent<double> flat = settings.extent(option, input);
    return {flat.width, flat.height, 0};
  }
  const std::string asker = fmt::format("--{} {}", option, settings.text(option));
  const PageAxis& z = input.page_axes[z_axis_for(input, asker)];
  const Size& size = settings.get<Size>(option);
  const auto side = [&](std::size_t index, AxisName name, const Axis& axis) {
    const double given = size.sides[std::min(index, size.sides.size() - 1)];
    return size.unit == Unit::micrometres && given > 0 ? steps_in(given, name, axis, asker) : given;
  };
  return {side(0, AxisName::x, input.across), side(1, AxisName::y, input.axis),
          side(2, AxisName::z, z.uneven ? Axis() : z.scale)};
}

volume::Sides size_in_space(const Settings& settings, std::string_view option, const Layout& input) {
  if (!spans_z(settings, option, input)) {
    const Extent<std::int64_t> flat = settings.size(option, input);
    return {flat.width, flat.height};
  }
  const auto [width, height, depth] = extent_in_space(settings, option, input);
  const bool is_length = settings.get<Size>(option).unit == Unit::micrometres;
  const auto whole = [&](double side) -> std::int64_t { return is_length ? nearest_odd(side) : std::llround(side); };
  return {whole(width), whole(height), whole(depth)};
}

volume::Shape shape_of(const Layout& input, bool deep) {
  const std::int64_t depth = deep ? input.page_axes[page_axis_for(input, AxisName::z)].size : 1;
  return {
      {static_cast<std::int64_t>(input.width), std::max<std::int64_t>(input.length.value_or(kMaxImageSide), 1), depth},
      input.channels,
      kernel_type(input.type)};
}

}  // namespace sigmill
