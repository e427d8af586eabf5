#include "pipeline/verify/compare/ask_reference.h"

#include <fcntl.h>
#include <sys/wait.h>

#include <algorithm>

#include "io/data/file.h"
#include "io/data/plugin.h"
#include "io/data/text.h"
#include "io/sequence/source.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/job/inputs/matrix_file.h"
#include "pipeline/options/parse.h"
#include "pipeline/verify/compare/child_process.h"

namespace sigmill {
namespace {

std::string text_of_file(const std::string& path) {
  const std::unique_ptr<Source> source = open_source(InputFile(path));
  std::string text;
  std::string piece(kChunkBytes, 0);
  while (const std::size_t size = source->read(piece)) text.append(piece, 0, size);
  return text;
}

/// The stage has read its files once already, which leaves nothing in a pipe.
void expect_rereadable(const Option& option, const std::string& path) {
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) return;
  fail("--{} {}: compare reads it twice; save it as a file", option.name, path);
}

void add_option(const Option& option, const Settings& settings, Request& request) {
  const std::string name(option.name);
  const auto add_sides = [&](auto sides) {
    request.numbers[name] = {static_cast<double>(sides.width),
                             sides.height > 0 ? static_cast<double>(sides.height) : 1};
  };
  switch (option.type) {
    case OptionType::flag:
      if (settings.flag(name)) request.texts[name] = {"true"};
      break;
    case OptionType::integer:
    case OptionType::bytes: request.numbers[name] = {static_cast<double>(settings.integer(name))}; break;
    case OptionType::number: request.numbers[name] = {settings.number(name)}; break;
    case OptionType::size: add_sides(settings.size(name, request.layout)); break;
    case OptionType::extent: add_sides(settings.extent(name, request.layout)); break;
    case OptionType::operand: request.numbers[name] = {settings.get<Operand>(name).number}; break;
    case OptionType::integers:
    case OptionType::numbers:
    case OptionType::frequencies:
    case OptionType::decibels: request.numbers[name] = settings.numbers(name); break;
    case OptionType::texts: request.texts[name] = settings.texts(name); break;
    case OptionType::path:
      expect_rereadable(option, settings.text(name));
      request.texts[name] = {text_of_file(settings.text(name))};
      break;
    case OptionType::matrix: {
      if (!is_matrix_literal(settings.text(name))) expect_rereadable(option, settings.text(name));
      Matrix matrix = read_matrix(settings.text(name), request.max_bytes / sizeof(double), option.matrix_use);
      matrix.values.insert(matrix.values.begin(),
                           {static_cast<double>(matrix.width), static_cast<double>(matrix.channels)});
      request.numbers[name] = std::move(matrix.values);
      break;
    }
    default: request.texts[name] = {settings.text(name)};
  }
}

void add_frames(const HeldItem& input, Request& request) {
  for (const HeldItem::Frame& frame : input.frames) {
    const PageAxes& axes = frame.header.layout.page_axes;
    const std::vector<std::int64_t> indices = indices_of_page(axes, frame.header.page);
    for (const AxisName name : {AxisName::t, AxisName::z, AxisName::c}) {
      const std::optional<std::size_t> axis = find_axis(axes, name);
      request.numbers[fmt::format("frame {}", name_of(name))].push_back(axis ? static_cast<double>(indices[*axis]) : 0);
    }
  }
}

Array samples_of(const HeldItem& item) {
  const Layout& layout = item.layout;
  Array samples(layout.type, layout.length.value_or(0), layout.width, layout.channels);
  auto next = samples.bytes().begin();
  for (const ChunkPtr& chunk : item.chunks) next = std::ranges::copy(std::get<Array>(*chunk).bytes(), next).out;
  if (kernel_type(layout.type) != layout.type) return converted(samples, kernel_type(layout.type));
  return samples;
}

void add_data(const HeldItem& input, Request& request) {
  if (is_array(input.layout.kind)) {
    request.samples = samples_of(input);
    return;
  }
  for (const ChunkPtr& chunk : input.chunks) {
    const auto& sequence = std::get<Sequence>(*chunk);
    for (std::size_t i = 0; i < sequence.starts.size(); ++i) {
      if (sequence.starts[i] < std::ssize(request.symbols)) continue;  // It started in an earlier chunk.
      request.record_starts.push_back(sequence.starts[i]);
      request.record_names.push_back(sequence.names[i]);
    }
    request.symbols.append(sequence.symbols.data(), sequence.symbols.size());
  }
}

struct CloseStream {
  void operator()(std::FILE* stream) const { std::fclose(stream); }
};

using PipeStream = std::unique_ptr<std::FILE, CloseStream>;

PipeStream stream_on(Descriptor end, const char* mode) {
  PipeStream stream(::fdopen(::fcntl(end.number(), F_DUPFD_CLOEXEC, 0), mode));
  if (!stream) fail_with_errno("open a pipe");
  end.close();
  return stream;
}

Answer exchange_with(const std::filesystem::path& program, Request request) {
  Pipe requests;
  Pipe answers;
  PipeStream to = stream_on(std::move(requests.writing), "w");
  PipeStream from = stream_on(std::move(answers.reading), "r");
  const pid_t child = start_child({program.string(), "--serve"}, {requests.reading.number(), answers.writing.number()},
                                  program.string() + " cannot be started; install sigmill again");
  requests.reading.close();
  answers.writing.close();
  Answer answer;
  try {
    // The program reads all before it writes, so neither pipe can block the other.
    transfer(to.get(), Direction::send, request);
    to.reset();
    request = {};
    transfer(from.get(), Direction::receive, answer);
  } catch (const std::exception& error) {
    answer.error = error.what();
  }
  to.reset();
  from.reset();
  if (const int status = wait_for_child(child); WIFSIGNALED(status)) {
    fail("{} was ended by signal {}; if memory ran out, compare a part of the file", program.string(),
         WTERMSIG(status));
  }
  if (!answer.error.empty()) throw Error(answer.error);
  return answer;
}

}  // namespace

std::filesystem::path find_reference_program() { return find_plugin("sigmill-reference", "compare"); }

Answer ask_reference(const std::filesystem::path& program, std::string_view stage, const Settings& settings,
                     const HeldItem& input, const HeldItem* second, std::uint64_t max_bytes) {
  Request request{.stage = std::string(stage),
                  .layout = input.layout,
                  .single = settings.working_type(input.layout) == SampleType::f32,
                  .max_bytes = max_bytes};
  for (const Option& option : settings.options()) {
    if (!settings.texts(option.name).empty()) add_option(option, settings, request);
    if (settings.has(option.name)) request.texts["given"].emplace_back(option.name);
  }
  add_frames(input, request);
  add_data(input, request);
  if (second != nullptr) {
    request.second = samples_of(*second);
    request.second_alpha = second->layout.alpha;
  }
  return exchange_with(program, std::move(request));
}

}  // namespace sigmill
