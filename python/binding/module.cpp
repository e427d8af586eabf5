// sigmill._core: <sigmill/pipeline.h> as it is, with no word of any stage. The package has made the arguments plain.
#include <list>

#include "kernels.h"
#include "released_call.h"

namespace sigmill::python {
namespace {

/// A pipeline, and the arrays among its options.
struct HeldPipeline {
  Pipeline pipeline;
  std::vector<std::shared_ptr<const LockedArray>> arrays;

  OptionValue value_of(nb::handle value) {
    if (nb::isinstance<nb::bool_>(value)) return value.is(Py_True);
    if (nb::isinstance<nb::float_>(value)) return nb::cast<double>(value);
    if (nb::isinstance<nb::str>(value)) return bytes_of(value);
    if (!nb::isinstance<nb::list>(value)) {
      return arrays.emplace_back(std::make_shared<const LockedArray>(value, false))->view<ArrayView>();
    }
    std::vector<double> numbers;
    std::vector<std::string> texts;
    for (const nb::handle part : value) {
      nb::isinstance<nb::str>(part) ? texts.push_back(bytes_of(part)) : numbers.push_back(nb::cast<double>(part));
    }
    return numbers.empty() ? OptionValue(std::move(texts)) : OptionValue(std::move(numbers));
  }

  Options options_of(const nb::dict& given) {
    Options options;
    for (const auto [name, value] : given) options.emplace_back(bytes_of(name), value_of(value));
    return options;
  }
};

HeldPipeline then(HeldPipeline held, const nb::str& stage, const nb::dict& options) {
  held.pipeline = held.pipeline.then(stage.c_str(), held.options_of(options));
  return held;
}

HeldPipeline with(HeldPipeline held, const nb::dict& options) {
  held.pipeline = held.pipeline.with(held.options_of(options));
  return held;
}

DType dtype_of(nb::handle dtype) {
  return dtype_from(nb::cast<nb::str>(dtype.attr("kind")).c_str()[0], nb::cast<std::size_t>(dtype.attr("itemsize")));
}

/// `source` is an array, a path as a str, a sequence as bytes, or a tuple of those.
nb::tuple apply(const HeldPipeline& held, nb::handle source, nb::handle dtype, nb::handle out, bool wants_info) {
  std::list<LockedArray> locked;
  std::vector<Input> inputs;
  const auto add = [&](nb::handle one) {
    if (nb::isinstance<nb::str>(one)) {
      inputs.emplace_back(std::filesystem::path(bytes_of(one)));
    } else if (nb::isinstance<nb::bytes>(one)) {
      const auto text = nb::borrow<nb::bytes>(one);
      inputs.emplace_back(SequenceText{{text.c_str(), text.size()}});
    } else {
      inputs.emplace_back(locked.emplace_back(one, false).view<ArrayView>());
    }
  };
  if (nb::isinstance<nb::tuple>(source)) {
    for (const nb::handle one : source) add(one);
  } else {
    add(source);
  }

  ReleasedCall call;
  if (!out.is_none()) {
    const auto view = locked.emplace_back(out, true).view<MutableArrayView>();
    call([&](const Monitor& monitor) { return held.pipeline.apply_into(inputs, view, monitor), true; });
    return nb::make_tuple(out, nb::none(), call.take_messages());
  }
  const std::optional<DType> type = dtype.is_none() ? std::nullopt : std::optional(dtype_of(dtype));
  Result result = call([&](const Monitor& monitor) { return held.pipeline.apply(inputs, type, monitor); });
  return nb::make_tuple(to_python(result), wants_info ? nb::cast(result.info) : nb::none(), call.take_messages());
}

nb::object write(const HeldPipeline& held, nb::handle array, const nb::str& path, const Info* like) {
  const LockedArray locked(array, false);
  const auto view = locked.view<ArrayView>();
  const std::filesystem::path name = bytes_of(path);
  const std::optional<Info> model = like != nullptr ? std::optional(*like) : std::nullopt;
  ReleasedCall call;
  call([&](const Monitor& monitor) { return held.pipeline.write(view, name, model, monitor), true; });
  return call.take_messages();
}

void run(const HeldPipeline& held, const nb::list& names, const nb::str& output, nb::handle on_turn) {
  std::vector<std::filesystem::path> inputs;
  for (const nb::handle name : names) inputs.emplace_back(bytes_of(name));
  const std::filesystem::path target = bytes_of(output);
  ReleasedCall call(on_turn);
  const Report report = call([&](const Monitor& monitor) { return held.pipeline.run(inputs, target, monitor); });
  on_turn(ReleasedCall::counts_of(report), call.take_messages());
}

template <class Values, class Convert>
nb::list list_of(const Values& values, Convert convert) {
  nb::list list;
  for (const auto& value : values) list.append(convert(value));
  return list;
}

nb::list margins(const HeldPipeline& held, const nb::tuple& sizes, nb::handle dtype) {
  std::vector<std::size_t> shape;
  for (const nb::handle size : sizes) shape.push_back(nb::cast<std::size_t>(size));
  return list_of(held.pipeline.margins(shape, dtype_of(dtype)), std::identity());
}

nb::tuple describe(const Info& info) {
  const auto text = [](const std::string& bytes) { return to_python(bytes); };
  const auto axis_tuple = [&](const AxisInfo& axis) {
    return nb::make_tuple(text(axis.name), axis.size, axis.origin, axis.step, text(axis.unit),
                          nb::tuple(list_of(axis.labels, text)), nb::tuple(list_of(axis.positions, std::identity())));
  };
  return nb::make_tuple(text(info.letters()), info.rate() ? nb::cast(*info.rate()) : nb::none(), text(info.format()),
                        list_of(info.axes(), axis_tuple));
}

/// As Failure(message, is_usage), from which the package makes its own exceptions.
void translate(const std::exception_ptr& thrown, void* failure) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const bool is_usage = dynamic_cast<const UsageError*>(&error) != nullptr;
    PyErr_SetObject(static_cast<PyObject*>(failure), nb::make_tuple(to_python(error.what()), is_usage).ptr());
  }
}

void define(nb::module_& module) {
  // Pipelines live in caches, and in daemon threads, until the process ends.
  nb::set_leak_warnings(false);
  PyObject* failure = PyErr_NewException("sigmill._core.Failure", nullptr, nullptr);
  module.attr("Failure") = nb::handle(failure);
  nb::register_exception_translator(translate, failure);

  nb::class_<Info>(module, "Info").def("describe", describe);
  nb::class_<HeldPipeline>(module, "Pipeline")
      .def(nb::init<>())
      .def_static("from_job_file",
                  [](const nb::str& path) { return HeldPipeline{Pipeline::from_job_file(bytes_of(path))}; })
      .def("then", then)
      .def("with_options", with)
      .def("apply", apply, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg())
      .def("write", write, nb::arg(), nb::arg(), nb::arg().none())
      .def("run", run)
      .def("margins", margins);
  define_kernels(module);
}

}  // namespace
}  // namespace sigmill::python

NB_MODULE(_core, module) { sigmill::python::define(module); }
