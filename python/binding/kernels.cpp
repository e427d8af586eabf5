#include "kernels.h"

#include "filters/arrays/linear.h"
#include "filters/arrays/polyphase.h"
#include "filters/arrays/ranks.h"
#include "filters/spectrum/welch.h"
#include "gil.h"
#include "transforms.h"

namespace sigmill::python {
namespace {

/// An array in C order, for as long as this lives.
class DenseArray {
 public:
  explicit DenseArray(nb::handle array, bool writable = false) : locked_(array, writable) {
    MutableArrayView view = locked_.packed();
    if (view.type == DType::f16 || view.type > DType::f64) throw UsageError("the kernels take no such dtype");
    const int skipped = view.type > DType::f16 ? 1 : 0;
    dense_ = {view.data, static_cast<nd::Element>(static_cast<int>(view.type) - skipped), std::move(view.shape)};
  }

  operator const nd::Dense&() const { return dense_; }
  bool is_single() const { return dense_.element == nd::Element::f32; }

  template <class T>
  std::span<T> values() const {
    if (!nd::visit_element(dense_.element, []<class Own>() { return std::is_same_v<const Own, const T>; }))
      throw UsageError("an array has the wrong dtype");
    return {static_cast<T*>(dense_.data), nd::product_of(dense_.shape)};
  }

  template <class T>
  ImageView<T> rows() const {
    if (dense_.shape.size() != 2) throw UsageError("an array of rows has two axes");
    return {values<T>().data(), dense_.shape[1], dense_.shape[0]};
  }

 private:
  LockedArray locked_;
  nd::Dense dense_;
};

/// From (size, before, extension).
nd::Reach reach_of(nb::handle parts) {
  return {nb::cast<std::size_t>(parts[0]), nb::cast<std::int64_t>(parts[1]),
          static_cast<nd::Extension>(nb::cast<int>(parts[2]))};
}

nd::Windows windows_of(const nb::list& reaches, double constant) {
  nd::Windows windows{std::vector<nd::Reach>(reaches.size()), constant};
  for (std::size_t axis = 0; axis < reaches.size(); ++axis) windows.axes[axis] = reach_of(reaches[axis]);
  return windows;
}

void correlate_array(nb::handle in, const nb::list& reaches, double constant, nb::handle weights, nb::handle out,
                     bool direct) {
  const DenseArray from(in);
  const DenseArray taps(weights);
  const DenseArray to(out, true);
  const nd::Windows windows = windows_of(reaches, constant);
  const ReleasedGil released;
  nd::correlate(from, windows, taps.values<const double>(), to, direct);
}

/// Each step is (axis, reach, weights or None).
void filter_in_passes(nb::handle in, const nb::list& steps, double constant, nb::handle out) {
  const DenseArray from(in);
  const DenseArray to(out, true);
  std::vector<nd::Pass> passes;
  for (const nb::handle step : steps) {
    nd::Pass& pass = passes.emplace_back(nd::Pass{nb::cast<std::size_t>(step[0]), reach_of(step[1]), {}});
    if (step[2].is_none()) continue;
    const DenseArray weights(step[2]);
    std::ranges::copy(weights.values<const double>(), std::back_inserter(pass.weights));
  }
  const ReleasedGil released;
  nd::filter_in_passes(from, passes, constant, to);
}

void filter_by_rank(nb::handle in, const nb::list& reaches, double constant, nb::handle footprint, std::size_t rank,
                    nb::handle out) {
  const DenseArray from(in);
  const DenseArray marks(footprint);
  const DenseArray to(out, true);
  const nd::Windows windows = windows_of(reaches, constant);
  const ReleasedGil released;
  nd::filter_by_rank(from, windows, marks.values<const std::uint8_t>(), rank, to);
}

void change_rate(nb::handle in, nb::handle weights, std::size_t up, std::size_t down, std::size_t delay,
                 nb::handle out) {
  const DenseArray from(in);
  const DenseArray taps(weights);
  const DenseArray to(out, true);
  const ReleasedGil released;
  const auto run = [&]<class T>(T) {
    nd::change_rate<T>(from.rows<const T>(), taps.values<const T>(), {up, down, delay}, to.rows<T>());
  };
  from.is_single() ? run(float{}) : run(double{});
}

/// For each row, the mean squared magnitudes of its tapered segments; NaN if one of them is not finite.
void mean_power(nb::handle in, nb::handle window, std::size_t hop, std::size_t points, bool centres, nb::handle out) {
  const DenseArray from(in);
  const DenseArray taper(window);
  const DenseArray to(out, true);
  const ReleasedGil released;
  const auto run = [&]<class T>(T) {
    const std::span<const double> weights = taper.values<const double>();
    const ImageView<const T> rows = from.rows<const T>();
    const ImageView<double> means = to.rows<double>();
    if (means.height != rows.height || means.width != points / 2 + 1)
      throw UsageError("the result has the wrong shape");
    const Segments segments{.size = weights.size(), .hop = hop, .detrend = centres ? Detrend::constant : Detrend::none};
    const Welch<T> welch(segments, {weights.begin(), weights.end()}, points);
    for (std::size_t y = 0; y < rows.height; ++y) {
      const PowerSums sums = welch.sum({rows.row(y), rows.width}, 1);
      const double share = sums.skipped[0] > 0 ? NAN : 1 / static_cast<double>(sums.segments);
      std::ranges::transform(sums.power, means.row(y), [&](double power) { return power * share; });
    }
  };
  from.is_single() ? run(float{}) : run(double{});
}

}  // namespace

void define_kernels(nb::module_& module) {
  module.def("correlate", correlate_array);
  module.def("filter_in_passes", filter_in_passes);
  module.def("filter_by_rank", filter_by_rank);
  module.def("change_rate", change_rate);
  module.def("mean_power", mean_power);
  nb::class_<Transform>(module, "Transform")
      .def(nb::init<const nb::tuple&, const nb::tuple&, bool, bool, int>())
      .def("run", &Transform::run);
}

}  // namespace sigmill::python
