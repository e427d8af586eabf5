// One output of a job: where each input's result goes, and in which format.
#pragma once

#include "io/compress/compressor.h"
#include "io/formats/formats.h"
#include "pipeline/job/inputs/inputs.h"

namespace sigmill {

class Output {
 public:
  /// `kinds` is all that the stage may give. Throws Error if no input could be written as asked.
  Output(std::size_t stage, const std::optional<Located>& target, const Settings& writing, std::vector<Kind> kinds);

  /// What can be told before the stage is known: the format that --format or the name's ending asks for, or null; and
  /// whether the name holds {pattern}.
  static const Format* format_named(const std::optional<Located>& target, const Settings& writing);
  static bool has_pattern_field(const Located& target);

  std::size_t stage() const { return stage_; }
  const WriteOptions& options() const { return options_; }
  WriteOptions& options() { return options_; }

  const OutputCompression& compression() const { return compression_; }

  /// As the user wrote it.
  std::string describe() const;

  /// All inputs would go to the same file, or to standard output.
  bool is_single() const { return form_ == Form::single; }
  bool is_standard_output() const { return target_.text == "-"; }
  /// It is single and a table, so it can take the rows of many inputs.
  bool can_be_shared() const;
  /// It is standard output, a pipe or a device.
  bool is_stream() const;
  bool names_pages() const { return names_pages_; }
  bool names_patterns() const { return has_pattern_field(target_); }
  bool names_index() const { return names_index_; }

  /// The folder that holds all of its files.
  std::filesystem::path fixed_folder() const;

  /// Null unless it is the same for every input.
  const Format* fixed_format() const;

  /// Throws WrongKind if the format cannot hold this kind.
  const Format& format_for(const Header& header) const;

  /// `index` and `page` are from 0. With no format, the name is a forecast from the input's extension.
  std::filesystem::path path_for(const InputEntry& input, std::size_t index, const Format* format,
                                 std::int64_t page = 0, std::int64_t pages = 1,
                                 std::string_view pattern = "{pattern}") const;

 private:
  enum class Form { single, folder, pattern };

  static bool is_tabular(Kind kind) { return kind == Kind::table || kind == Kind::spectrum; }
  static std::string extension_of(const std::filesystem::path& path);

  void choose_format(const Settings& writing);
  void choose_compression(std::string& format_name, bool named);
  void check_format(const Format& format, const std::vector<Kind>& kinds) const;

  std::size_t stage_;
  Located target_;
  bool implied_;  // The user named no output.
  std::vector<Kind> kinds_;
  Form form_ = Form::single;
  bool names_pages_ = false;
  bool names_index_ = false;
  const Format* format_ = nullptr;
  WriteOptions options_;
  OutputCompression compression_;
};

}  // namespace sigmill
