// NumPy's .npy files, and the files that are written from them.
#include "harness.h"
#include "io/npy/npy.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  const ReadOptions options{.as = choices.one_of({ReadAs::content, ReadAs::signal, ReadAs::image, ReadAs::pages}),
                            .max_bytes = kMemoryBytes};
  const auto open = [&](InputFile file) { return is_npy(file) ? open_npy(std::move(file), options) : nullptr; };
  read_through(bytes, choices.flag(), open);

  const std::unique_ptr<Reader> reader = open(MemoryFile(bytes).input());
  const MemoryFile copy;
  OutputFile output = copy.output();
  if (!reader || !drain(*reader, make_npy_writer(output, {}).get())) return;
  const auto reads_as = [&](ReadAs as) { return accepts([&] { drain(*open_npy(copy.input(), {.as = as})); }); };
  expect(reads_as(ReadAs::signal) || reads_as(ReadAs::image), "a written array can be read");
}

}  // namespace sigmill::fuzz
