#include "io/fits/world.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr int kMostWorldAxes = 99;

/// A keyword such as CRPIX2 or PC1_2A, whose last letter names an alternative system.
struct WorldKey {
  std::string stem;
  int axis = 0;
  std::optional<int> second;
  std::string system;

  bool is_matrix() const { return stem == "PC" || stem == "CD"; }
  std::string spelled() const {
    return fmt::format("{}{}{}{}", stem, axis, second ? fmt::format("_{}", *second) : "", system);
  }
};

std::optional<int> take_digits(std::string_view& text) {
  const std::size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string digits(text.substr(0, count));
  text.remove_prefix(count);
  return count > 0 ? std::optional(std::stoi(digits)) : std::nullopt;
}

std::optional<WorldKey> world_key(std::string_view key) {
  for (const std::string_view stem :
       {"CTYPE", "CUNIT", "CRVAL", "CDELT", "CRPIX", "CROTA", "CNAME", "CRDER", "CSYER", "PC", "CD", "PV", "PS"}) {
    if (!key.starts_with(stem)) continue;
    std::string_view rest = key.substr(stem.size());
    std::optional<int> axis = take_digits(rest);
    std::optional<int> second;
    if (stem.size() == 2 && rest.starts_with('_')) second = take_digits(rest = rest.substr(1));
    if (stem == "PC" && !second && key.size() == 8 && axis && rest.empty()) {  // PC001002, of before the standard.
      second = *axis % 1000;
      *axis /= 1000;
    }
    if (std::max(axis, second) > kMostWorldAxes) continue;
    if (axis.value_or(0) > 0 && second.has_value() == (stem.size() == 2) && rest.size() <= 1)
      return WorldKey{std::string(stem), *axis, second, std::string(rest)};
  }
  return std::nullopt;
}

std::vector<WorldKey> world_keys(const FitsCards& header) {
  std::vector<WorldKey> keys;
  for (const std::string& card : header.cards) {
    if (const std::optional<WorldKey> key = world_key(key_of(card))) keys.push_back(*key);
  }
  return keys;
}

AxisFate fate_of(const std::vector<AxisFate>& fates, int axis) {
  return axis >= 1 && axis <= std::ssize(fates) ? fates[axis - 1] : AxisFate{};
}

/// A column of the matrix belongs to an axis of pixels, and grows with its stride. CDELT scales a row of PC.
void move_system(FitsCards& header, const std::vector<WorldKey>& keys, const std::string& system,
                 const std::vector<AxisFate>& fates) {
  const auto stride = [&](int axis) { return fate_of(fates, axis).change.stride; };
  std::set<int> axes;
  bool has_cd = false;
  for (const WorldKey& key : keys) {
    if (key.system != system) continue;
    axes.insert(key.axis);
    has_cd = has_cd || key.stem == "CD";
    if (key.is_matrix())
      header.multiply(key.spelled(), stride(*key.second) / (key.stem == "PC" ? stride(key.axis) : 1));
  }
  for (const int axis : axes) {
    const AxisChange change = fate_of(fates, axis).change;
    if (change == AxisChange()) continue;
    const std::string origin = fmt::format("CRPIX{}{}", axis, system);
    const std::string step = fmt::format("CDELT{}{}", axis, system);
    header.set_number(origin, change.to_output(header.number(origin).value_or(0) - 1) + 1);
    if (change.stride != 1 && (!has_cd || header.has(step)))
      header.set_number(step, header.number(step).value_or(1) * change.stride);
  }
}

/// SIP's polynomials take and give pixels from the reference pixel, as in A_2_1.
void scale_distortion(FitsCards& header, double x, double y) {
  for (const std::string& card : std::vector(header.cards)) {
    for (const std::string_view stem : {"A_", "B_", "AP_", "BP_"}) {
      if (!card.starts_with(stem)) continue;
      std::string_view rest = key_of(card).substr(stem.size());
      const std::optional<int> across = take_digits(rest);
      const std::optional<int> down = rest.starts_with('_') ? take_digits(rest = rest.substr(1)) : std::nullopt;
      if (across && down)
        header.multiply(key_of(card), std::pow(x, *across) * std::pow(y, *down) / (stem.starts_with('A') ? x : y));
    }
  }
}

/// What else is tied to the stored pixels.
std::vector<std::string> move_pixel_cards(FitsCards& header, const AxisChange& x, const AxisChange& y) {
  scale_distortion(header, x.stride, y.stride);
  header.multiply("XPIXSZ", x.stride);
  header.multiply("YPIXSZ", y.stride);
  std::vector<std::string> dropped;
  const auto drop = [&](std::string_view what, std::initializer_list<std::string_view> stems) {
    const std::size_t before = header.cards.size();
    header.erase([&](std::string_view key) {
      return std::ranges::any_of(stems, [&](std::string_view stem) { return key.starts_with(stem); });
    });
    if (header.cards.size() < before) dropped.emplace_back(what);
  };
  drop("IRAF's sections", {"DATASEC", "BIASSEC", "TRIMSEC", "CCDSEC", "LTV1", "LTV2", "LTM1_", "LTM2_"});
  drop("the plate solution", {"AMDX", "AMDY", "PPO", "CNPIX", "PLTRA", "PLTDEC"});
  const auto keeps_colours = [](const AxisChange& change) {
    return change.stride == 1 && std::fmod(change.shift, 2) == 0;
  };
  if (!keeps_colours(x) || !keeps_colours(y)) drop("the Bayer pattern", {"BAYERPAT", "XBAYROFF", "YBAYROFF"});
  return dropped;
}

/// Gives each keyword the numbers that `number` gives its axes, or drops it for a 0.
template <class Number>
void renumber(FitsCards& header, Number number) {
  header.erase([&](std::string_view spelled) {
    const std::optional<WorldKey> key = world_key(spelled);
    return key && (number(key->axis) == 0 || (key->is_matrix() && number(*key->second) == 0));
  });
  for (std::string& card : header.cards) {
    std::optional<WorldKey> key = world_key(key_of(card));
    if (!key) continue;
    key->axis = number(key->axis);
    if (key->is_matrix()) key->second = number(*key->second);
    card.replace(0, 8, fmt::format("{:8}", key->spelled()));
  }
}

}  // namespace

std::vector<std::string> follow_world(FitsCards& header, const std::vector<AxisFate>& fates) {
  renumber(header, [](int axis) { return axis; });  // Which spells all alike.
  const std::vector<WorldKey> keys = world_keys(header);
  std::set<std::string> systems;
  for (const WorldKey& key : keys) systems.insert(key.system);
  for (const std::string& system : systems) move_system(header, keys, system, fates);
  const AxisChange x = fate_of(fates, 1).change;
  const AxisChange y = fate_of(fates, 2).change;
  std::vector<std::string> dropped;
  if (GridChange{x, y}.moves_pixels()) dropped = move_pixel_cards(header, x, y);
  bool same_axes = true;
  for (int axis = 1; axis <= std::ssize(fates); ++axis) same_axes = same_axes && fate_of(fates, axis).number == axis;
  if (same_axes) return dropped;
  header.erase([](std::string_view key) { return key.starts_with("WCSAXES"); });
  renumber(header, [&](int axis) { return fate_of(fates, axis).number; });
  return dropped;
}

}  // namespace sigmill
