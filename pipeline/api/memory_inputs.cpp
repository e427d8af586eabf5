#include "pipeline/api/memory_inputs.h"

#include <sys/mman.h>
#include <unistd.h>

#include "io/data/text.h"
#include "io/sequence/sequence.h"
#include "pipeline/api/array_reader.h"
#include "pipeline/job/spec/job.h"

namespace sigmill {
namespace {

/// The parsers and decompressors read descriptors, so the text becomes a file in memory.
std::unique_ptr<Reader> open_text(std::string_view bytes, ReadOptions options) {
  if (bytes.empty()) throw UsageError("the sequence is empty");
  Descriptor file(::memfd_create("sequence", MFD_CLOEXEC));
  if (file.number() < 0) fail_with_errno("hold the sequence in memory");
  OutputFile(Descriptor(::dup(file.number())), false).write(bytes);
  ::lseek(file.number(), 0, SEEK_SET);
  options.as = ReadAs::sequence;
  options.salvage = Salvage::unavailable;
  return open_sequence(InputFile(std::move(file), "sequence"), options);
}

std::unique_ptr<Reader> open_one(const Input& input, const ReadOptions& options) {
  if (const auto* text = std::get_if<SequenceText>(&input)) return open_text(text->bytes, options);
  const auto* array = std::get_if<ArrayView>(&input);
  if (array == nullptr) throw UsageError("files cannot be joined with arrays; read them first");
  expect_known_axes(*array, options);
  return std::make_unique<ArrayReader>(*array, options);
}

class JoinedArrays final : public Reader {
 public:
  JoinedArrays(const std::vector<Input>& inputs, const ReadOptions& options) {
    for (const Input& input : inputs) {
      readers_.push_back(as_usage(name(readers_.size()), [&] { return open_one(input, options); }));
    }
  }

  std::optional<Header> next_item() override {
    for (; current_ < readers_.size(); ++current_) {
      std::optional<Header> header = readers_[current_]->next_item();
      if (!header) continue;
      if (header->layout.kind != kind_.emplace(kind_.value_or(header->layout.kind))) {
        throw UsageError(fmt::format("{}: inputs must be alike, but this is ({}) and the first is {}", name(current_),
                                     describe(header->layout), describe_kinds({*kind_})));
      }
      header->file = static_cast<std::int64_t>(current_);
      header->files = std::ssize(readers_);
      header->file_name = name(current_);
      return header;
    }
    return std::nullopt;
  }

  std::optional<Chunk> read() override { return readers_[current_]->read(); }

 private:
  static std::string name(std::size_t index) { return fmt::format("input {}", index + 1); }

  std::vector<std::unique_ptr<Reader>> readers_;
  std::size_t current_ = 0;
  std::optional<Kind> kind_;
};

}  // namespace

std::unique_ptr<Reader> open_in_memory(const std::vector<Input>& inputs, const ReadOptions& options) {
  return inputs.size() == 1 ? open_one(inputs.front(), options) : std::make_unique<JoinedArrays>(inputs, options);
}

}  // namespace sigmill
