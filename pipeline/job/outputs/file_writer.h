// Writes one input's result for one output: picks the format, names the files, and gives each page its own where
// needed.
#pragma once

#include <list>

#include "pipeline/job/outputs/claims.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {

/// Whether one file takes them all. Segments are numbered, and so are the pieces of a signal, except in a .npy.
bool holds_pages_of(const Format& format, const Layout& layout);

/// The files that a FileWriter has made, which outlive it until they are committed.
struct WrittenFiles {
  std::list<StagedFile> files;
  std::string current;  ///< The name to blame for an error.
};

class FileWriter : public Writer {
 public:
  struct Task {
    const Output& output;
    std::size_t output_index;
    const InputEntry& input;
    std::size_t input_index;
  };

  FileWriter(Task task, WriteOptions options, Claims& claims, WrittenFiles& written)
      : task_(task), options_(std::move(options)), claims_(claims), written_(written) {}

  void begin(const Header& header) override;
  void write(const Chunk& chunk) override { writer_->write(chunk); }
  Rounder rounder() override { return writer_->rounder(); }
  void end() override;
  void finish() override;

 private:
  /// Both name the item's file, and settle whether it is the file's only one.
  std::filesystem::path page_path(const Header& header, Format format);
  std::filesystem::path segment_path(const Header& header, Format format);

  void mention_unused_options(const Header& header, const Format& format) const;
  OutputFile& create(const std::filesystem::path& path, const Format& format);

  Task task_;
  WriteOptions options_;
  Claims& claims_;
  WrittenFiles& written_;
  bool file_a_page_ = false;
  bool groups_follow_ = false;  // They go to the same file.
  std::vector<StagedFile*> unsealed_;
  std::unique_ptr<Writer> writer_;
};

}  // namespace sigmill
