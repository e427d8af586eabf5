// Which format and compression an output gets, and whether those can hold what it is given.
#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/outputs/output.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

bool holds(const Format& format, Kind kind) { return std::ranges::find(format.holds, kind) != format.holds.end(); }

bool is_text_format(const Format& format) {
  return holds(format, Kind::sequence) || (holds(format, Kind::table) && !format.plots);
}

bool can_be_packed(const Format& format) { return is_text_format(format) || format.name == "fits"; }

/// "hits.tsv" of "hits.tsv.gz".
std::string without_codec(const std::string& name) {
  const OutputCodec* codec = codec_of_name(name);
  return name.substr(0, name.size() - (codec != nullptr ? codec->ending.size() : 0));
}

std::vector<std::string_view> formats_for(const std::vector<Kind>& kinds) {
  std::vector<std::string_view> names;
  for (const Format& format : all_formats()) {
    if (std::ranges::any_of(kinds, [&](Kind kind) { return holds(format, kind); })) names.push_back(format.name);
  }
  return names;
}

void expect_depth(const Format& format, Depth depth) {
  if (format.depths.empty() || std::ranges::count(format.depths, depth) > 0) return;
  const auto spell = [](Depth one) { return name_of(one).substr(is_float(one) ? 0 : 1); };
  std::vector<std::string_view> names(format.depths.size());
  std::ranges::transform(format.depths, names.begin(), spell);
  fail("{} cannot hold --depth {}; use {}, or another format", format.name, spell(depth), fmt::join(names, " or "));
}

}  // namespace

const Format* Output::format_named(const std::optional<Located>& target, const Settings& writing) {
  if (writing.has("format")) return find_format(without_codec(writing.text("format")));
  std::error_code ignored;
  return target && !std::filesystem::is_directory(target->path(), ignored)
             ? find_format(extension_of(without_codec(target->text)))
             : nullptr;
}

/// Takes the codec's ending off the name of a format, as in --format tsv.gz. `named` is whether --format gave that.
void Output::choose_compression(std::string& format_name, bool named) {
  compression_.codec = codec_of_name(format_name);
  format_name = without_codec(format_name);
  const Format* format = find_format(format_name);
  if (compression_.codec == nullptr && (!named || format == nullptr || can_be_packed(*format))) {
    compression_.codec = codec_of_name(target_.text);
  }
  if (compression_.codec == nullptr || options_.compression.empty()) return;
  const std::string level = std::exchange(options_.compression, "");
  for (int offered = 1; offered <= compression_.codec->top_level; ++offered) {
    if (level == std::to_string(offered)) compression_.level = offered;
  }
  if (compression_.level) return;
  fail("{} has no compression '{}'; it offers levels from 1 to {}", compression_.codec->name, level,
       compression_.codec->top_level);
}

void Output::choose_format(const Settings& writing) {
  const std::string extension = form_ == Form::folder ? "{ext}" : extension_of(without_codec(target_.text));
  std::error_code ignored;
  const bool device =
      target_.text == "-" || std::filesystem::is_other(target_.path(), ignored) || target_.text.starts_with("/dev/");
  std::string name = writing.has("format") ? writing.text("format") : extension;
  choose_compression(name, writing.has("format"));
  format_ = find_format(name);
  if (format_ != nullptr) return check_format(*format_, kinds_);
  if (!writing.has("format") && (device || extension == "{ext}")) return;

  const std::vector<std::string_view> names = formats_for(kinds_);
  const std::string offer = fmt::format("{} can be written as {}", describe_kinds(kinds_), fmt::join(names, ", "));
  if (name.empty() && compression_.codec != nullptr)
    fail("'{}' names no format before {}; add one or --format ({})", target_.text, compression_.codec->ending, offer);
  if (name.empty())
    fail("'{}' has no extension; add one or --format, or end a folder with / ({})", target_.text, offer);
  // Extensions are so short that one letter may part two formats, so the list comes even with a suggestion.
  fail("there is no output format '{}'; {}{}", name, offer, did_you_mean(name, names));
}

void Output::check_format(const Format& format, const std::vector<Kind>& kinds) const {
  if (std::ranges::none_of(kinds, [&](Kind kind) { return holds(format, kind); })) {
    throw WrongKind(fmt::format("{} cannot be written as {}; use one of {}", describe_kinds(kinds), format.name,
                                fmt::join(formats_for(kinds), ", ")));
  }
  if (compression_.codec != nullptr && !can_be_packed(format)) {
    fail("only text is compressed with {}, and {} is none; leave out {}", compression_.codec->name, format.name,
         compression_.codec->ending);
  }
  if (options_.bilevel && format.name != "png" && format.name != "tiff")
    fail("{} cannot hold --depth 1; write PNG or TIFF", format.name);
  if (options_.compression == "g4" && !options_.bilevel) fail("the compression g4 is for one bit; add --depth 1");
  if (options_.bilevel && options_.compression == "jpeg") fail("JPEG cannot hold --depth 1; use the compression g4");
  if (options_.depth) expect_depth(format, *options_.depth);
  const std::vector<std::string_view>& offered = format.compressions;
  if (options_.compression.empty() || std::ranges::find(offered, options_.compression) != offered.end()) return;
  if (offered.empty()) fail("{} offers no choice of --compression", format.name);
  fail("{} has no compression '{}'; it offers {}", format.name, options_.compression, fmt::join(offered, ", "));
}

bool Output::can_be_shared() const {
  const Format* format = fixed_format();  // A picture shows the table of one input.
  return is_single() && format != nullptr && holds(*format, Kind::table) && !format->plots;
}

const Format* Output::fixed_format() const {
  if (format_ != nullptr) return format_;
  if (kinds_ == std::vector{Kind::spectrogram}) return find_format("png");
  return implied_ || std::ranges::all_of(kinds_, is_tabular) ? find_format("tsv") : nullptr;
}

const Format& Output::format_for(const Header& header) const {
  const Kind kind = header.layout.kind;
  if (implied_ && !is_tabular(kind)) {
    throw WrongKind(fmt::format("the result is {}; name an output for it with -o", describe_kinds({kind})));
  }
  const Format* format = format_;
  if (format == nullptr && kind == Kind::spectrogram) format = find_format("png");
  if (format == nullptr) format = find_format(is_tabular(kind) ? "tsv" : header.format);
  if (format_ == nullptr &&
      (format == nullptr || !holds(*format, kind) || (is_complex(header.layout.type) && !is_tabular(kind)))) {
    format = find_format(is_complex(header.layout.type) ? "npy" : kind == Kind::image ? "tiff" : "wav");
  }
  check_format(*format, {kind});
  return *format;
}

}  // namespace sigmill
