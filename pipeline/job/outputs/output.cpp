#include "pipeline/job/outputs/output.h"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

const std::vector<std::string_view>& field_names() {
  static const std::vector<std::string_view> names = {"dir", "stem", "ext", "index", "page", "pattern"};
  return names;
}

/// Replaces each {field}; `{{` and `}}` are plain braces.
std::string fill_template(std::string_view text, const std::function<std::string(std::string_view)>& value_of) {
  std::string filled;
  while (!text.empty()) {
    const std::size_t close = text.find('}');
    if (text.starts_with("{{") || text.starts_with("}}")) {
      filled += text.front();
      text.remove_prefix(2);
    } else if (text.starts_with('{') && close != std::string_view::npos) {
      filled += value_of(text.substr(1, close - 1));
      text.remove_prefix(close + 1);
    } else {
      filled += text.front();
      text.remove_prefix(1);
    }
  }
  return filled;
}

/// A pattern's name as a part of a file's, which leads into no other folder. Different names stay different.
std::string as_file_name(std::string_view name) {
  std::string safe;
  for (const char byte : name) {
    const bool plain =
        static_cast<unsigned char>(byte) >= ' ' && byte != '/' && byte != '%' && (byte != '.' || !safe.empty());
    safe += plain ? std::string(1, byte) : fmt::format("%{:02X}", byte);
  }
  return safe;
}

WriteOptions write_options_of(const Settings& writing) {
  constexpr Depth kDepths[] = {Depth::u8, Depth::u16, Depth::i24, Depth::i32, Depth::f32, Depth::f64, Depth::u8};
  WriteOptions options;
  options.bilevel = writing.has("depth") && writing.text("depth") == "1";
  if (writing.has("depth")) options.depth = kDepths[writing.choice<std::size_t>("depth")];
  if (writing.has("quality")) options.quality = static_cast<int>(writing.integer("quality"));
  if (writing.has("compression")) options.compression = writing.text("compression");
  options.dither = writing.flag("dither");
  options.clip_is_error = writing.text("clip") == "error";
  if (writing.has("title")) options.plot.title = writing.text("title");
  if (writing.has("log")) {
    options.plot.log_x = writing.text("log").starts_with('x');
    options.plot.log_y = writing.text("log").ends_with('y');
  }
  if (!writing.has("plot-size")) return options;
  constexpr double kMostPixels = 1e8;
  const Size& size = writing.get<Size>("plot-size");
  if (size.unit != Unit::samples || size.sides.size() != 2 || size.sides[0] < 400 ||
      size.sides[0] * size.sides[1] > kMostPixels) {
    fail("--plot-size {}: give a width from 400 and a height, as in 1200x600, of up to 100 million pixels in all",
         writing.text("plot-size"));
  }
  options.plot.width = static_cast<int>(size.sides[0]);
  options.plot.height = static_cast<int>(size.sides[1]);
  return options;
}

}  // namespace

Output::Output(std::size_t stage, const std::optional<Located>& target, const Settings& writing,
               std::vector<Kind> kinds)
    : stage_(stage),
      target_(target.value_or(Located{"-"})),
      implied_(!target && !writing.has("format")),
      kinds_(std::move(kinds)),
      options_(write_options_of(writing)) {
  if (implied_ && std::ranges::none_of(kinds_, is_tabular)) {
    fail("its result has nowhere to go; name an output (-o FILE, or output = \"FILE\" in a job file)");
  }
  if (target_.text.empty()) fail("the output's name is empty");
  fill_template(target_.text, [&](std::string_view field) {
    if (std::ranges::find(field_names(), field) == field_names().end()) {
      fail("an output has no field {{{}}}; the fields are {{{}}}", field, fmt::join(field_names(), "}, {"));
    }
    form_ = Form::pattern;
    names_pages_ = names_pages_ || field == "page";
    names_index_ = names_index_ || field == "index";
    return "";
  });
  std::error_code ignored;
  if (target_.text.ends_with('/') || (target_.text != "-" && fs::is_directory(target_.path(), ignored))) {
    target_.text = (fs::path(target_.text) / "").string();
    form_ = Form::folder;
  }
  choose_format(writing);
}

bool Output::has_pattern_field(const Located& target) {
  bool found = false;
  fill_template(target.text, [&](std::string_view field) {
    found = found || field == "pattern";
    return "";
  });
  return found;
}

std::string Output::extension_of(const fs::path& path) {
  return path.has_extension() ? path.extension().string().substr(1) : "";
}

std::string Output::describe() const { return output_name(target_.path()); }

bool Output::is_stream() const { return is_single() && sigmill::is_stream(target_.path()); }

fs::path Output::fixed_folder() const {
  return (target_.base / target_.text.substr(0, target_.text.find('{'))).parent_path();
}

fs::path Output::path_for(const InputEntry& input, std::size_t index, const Format* format, std::int64_t page,
                          std::int64_t pages, std::string_view pattern) const {
  if (target_.text == "-") return "-";
  fs::path name = input.path == "-" ? "stdin" : input.relative();
  for (const std::string_view archive : {".gz", ".bgz", ".zst", ".xz", ".bz2"}) {
    if (name.native().ends_with(archive) && name.has_extension()) name.replace_extension();
  }
  if (format == nullptr) format = fixed_format();
  std::string extension = extension_of(name);
  if (format != nullptr && find_format(extension) != format) extension = format->extensions.front();
  const std::string page_text = fmt::format("{:0{}}", page + 1, std::max<std::size_t>(3, std::to_string(pages).size()));

  // A file called "...png" must not lead out of the output's folder, nor "..png" with the help of a dot beside it.
  std::string stem = name.stem();
  if (stem == "." || stem == "..") stem.assign(stem.size(), '_');
  if (name.has_extension() || format != nullptr ? extension.empty() : target_.text.starts_with("{ext}"))
    extension = "_";

  const bool ends_in_extension = compression_.codec != nullptr && target_.text.ends_with("{ext}");
  const auto value_of = [&](std::string_view field) -> std::string {
    if (field == "dir") return name.has_parent_path() ? name.parent_path().string() : ".";
    if (field == "stem") return stem;
    if (field == "pattern") return as_file_name(pattern);
    if (field == "ext") return ends_in_extension ? extension + std::string(compression_.codec->ending) : extension;
    return field == "index" ? std::to_string(index + 1) : page_text;
  };
  std::string layout = target_.text.find("{dir}") == std::string::npos ? "{dir}/{stem}.{ext}" : "{stem}.{ext}";
  if (compression_.codec != nullptr) layout += compression_.codec->ending;
  std::string joined;  // A path would be parsed anew for each part.
  for (const fs::path& part :
       target_.base / fill_template(target_.text + (form_ == Form::folder ? layout : ""), value_of)) {
    if (part.native() == ".") continue;
    joined.append(joined.empty() || joined.ends_with('/') ? "" : "/").append(part.native());
  }
  fs::path path = std::move(joined);
  if (pages > 1 && !names_pages_ && format != nullptr && !format->pages) {
    path.replace_filename(path.stem().string() + "-" + page_text + path.extension().string());
  }
  if (path.native() == "-") return "./-";
  return path;
}

}  // namespace sigmill
