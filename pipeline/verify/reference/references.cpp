#include "pipeline/verify/reference/references.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "io/data/file.h"
#include "io/data/text.h"

namespace sigmill::reference {
namespace {

Answer convert(const Request& request) {
  const Array& input = request.samples;
  Answer answer{.name = kDefinition, .method = "the input, unchanged", .timed = "a copy"};
  answer.samples = Array(input.type(), input.rows(), input.width(), input.channels());
  answer.seconds = seconds_taken([&] { std::ranges::copy(input.bytes(), answer.samples.bytes().begin()); });
  return answer;
}

struct Entry {
  const char* stage;
  Answer (*answer)(const Request&);
};

/// A new stage's reference is a function, and an entry here.
constexpr Entry kReferences[] = {
    {"mean", mean},
    {"gaussian", gaussian},
    {"median", median},
    {"erode", morphology},
    {"dilate", morphology},
    {"open", morphology},
    {"close", morphology},
    {"find", find},
    {"convolve", convolve},
    {"lowpass", band_filter},
    {"highpass", band_filter},
    {"bandpass", band_filter},
    {"bandstop", band_filter},
    {"notch", notch},
    {"deconvolve", deconvolve},
    {"resize", resize},
    {"stretch", stretch},
    {"despike", despike},
    {"background", background},
    {"sharpen", sharpen},
    {"stack", stack},
    {"threshold", threshold},
    {"objects", objects},
    {"convert", convert},
    {"fft", fft},
    {"spectrum", spectrum},
    {"spectrogram", spectrogram},
    {"peaks", peaks},
    {"stats", stats},
    {"period", period},
    {"gc", gc},
    {"match", match},
    {"gain", gain},
    {"normalize", normalize},
    {"mono", mono},
    {"combine", combine},
    {"crop", crop},
    {"trim", trim},
};

Answer answer_to(const Request& request) {
  try {
    for (const Entry& entry : kReferences) {
      if (request.stage == entry.stage) return entry.answer(request);
    }
    return {.error = "this stage has no reference"};
  } catch (const std::bad_alloc&) {
    return {.error = "the reference ran out of memory; compare a part of the file"};
  } catch (const std::exception& error) {
    return {.error = error.what()};
  }
}

/// OpenCV logs to standard output when OPENCV_LOG_LEVEL asks it to, so the answer needs that pipe to itself.
std::FILE* take_over_standard_output() {
  std::FILE* pipe = ::fdopen(::dup(STDOUT_FILENO), "w");
  if (pipe == nullptr || ::dup2(STDERR_FILENO, STDOUT_FILENO) < 0) fail_with_errno("open its standard output");
  return pipe;
}

int serve() {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);  // A slow definition must not outlive an interrupted sigmill.
  try {
    std::FILE* answers = take_over_standard_output();
    Request request;
    transfer(stdin, Direction::receive, request);
    Answer answer = answer_to(request);
    transfer(answers, Direction::send, answer);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "sigmill-reference: %s\n", error.what());
    return 1;
  }
}

}  // namespace

int run_program(std::string_view mode) {
  if (mode == "--serve") return serve();
  if (mode == "--list") {
    for (const Entry& entry : kReferences) std::puts(entry.stage);
    return 0;
  }
  std::fputs("sigmill-reference is started by 'sigmill compare'; --list names the stages that it checks\n", stderr);
  return 2;
}

void expect_memory(const Request& request, double bytes) {
  if (bytes <= static_cast<double>(request.max_bytes)) return;
  fail("the reference needs {} of memory, and {} is left; raise --max-memory", describe_bytes(bytes),
       describe_bytes(static_cast<double>(request.max_bytes)));
}

}  // namespace sigmill::reference
