#include "io/audio/survey.h"

#include <algorithm>
#include <array>

#include "io/audio/audio.h"
#include "io/audio/bytes.h"
#include "io/audio/chunk_survey.h"
#include "io/audio/mpeg_survey.h"
#include "io/audio/ogg_survey.h"

namespace sigmill {
namespace {

Survey survey_au(InputFile& file, std::uint64_t size) {
  const std::string header = bytes_at(file, 0, 24);
  if (header.size() < 24) fail_as_cut("in its header");
  const bool big_endian = header.starts_with(".snd");
  const std::uint64_t offset = stored_number(header.substr(4, 4), big_endian);
  const std::uint64_t promised = stored_number(header.substr(8, 4), big_endian);
  return {.shown = {{.bytes = size}},
          .whole_blocks = false,
          .damage = is_made_up(promised) ? "" : describe_shortfall(promised, size - std::min(size, offset))};
}

/// libsndfile takes any matrix for a sound with a channel in each row. It is one only if the file opens with a single
/// row: the sample rate, or the samples.
bool is_matlab_sound(InputFile& file) {
  constexpr std::size_t kByteOrderAt = 126, kRowsAt = 160;
  return file.peek(8) == "MATLAB 5" &&
         stored_number(bytes_at(file, kRowsAt, 4), bytes_at(file, kByteOrderAt, 2) == "MI") == 1;
}

}  // namespace

std::uint64_t Survey::shown_bytes() const {
  std::uint64_t bytes = 0;
  for (const ShownPart& part : shown) bytes += part.text.size() + part.bytes;
  return bytes;
}

void Survey::show_instead(std::uint64_t offset, std::uint64_t bytes, std::string text) {
  const std::uint64_t end = shown.back().offset + shown.back().bytes;
  const std::uint64_t next = offset + bytes;
  shown.back().bytes = offset - shown.back().offset;
  shown.push_back({std::move(text), next, end - next});
}

bool is_audio(InputFile& file) {
  using namespace std::string_view_literals;
  constexpr std::array kMarks = {"fLaC"sv,
                                 "OggS\0"sv,
                                 ".snd\0"sv,
                                 "dns.???\0"sv,
                                 "FORM????8SVX"sv,
                                 "FORM????16SV"sv,
                                 " paf\0"sv,
                                 "fap \0"sv,
                                 "NIST_1A\n"sv,
                                 "Creative Voice File"sv,
                                 "\x64\xA3?\0"sv,
                                 "\0?\xA3\x64"sv,
                                 "\0\0\0\0\1\0\0\0\1\0\0\0"sv,
                                 "\0\0\3\xE8\0\0\0\1\0\0\0\1"sv,
                                 "PVF1\n"sv,
                                 "Extended Instrument:"sv,
                                 "\xF0\x7E?\1"sv,
                                 "ALawSoundFile"sv,
                                 "2BIT"sv,
                                 "\1\4"sv};
  const std::string start(file.peek(32));
  const auto matches = [&](std::string_view mark) { return starts_like(start, mark); };
  // HTK has no mark but its sample size and kind, and a count that fits the file's size.
  const bool is_htk = matches("????????\0\2\0\0"sv) && 2 * stored_number(start.substr(0, 4), true) + 12 == file.size();
  return has_chunks(file) || std::ranges::any_of(kMarks, matches) || is_htk || is_matlab_sound(file) || is_mpeg(file);
}

Survey survey_audio(InputFile& file) {
  if (has_chunks(file)) return survey_chunks(file);
  const std::string start(file.peek(4));
  file.make_seekable();
  const std::uint64_t size = file.size().value_or(0);
  if (is_mpeg(file)) return survey_mpeg(file, size);
  if (start == "OggS") return survey_ogg(file, size);
  if (start == ".snd" || start == "dns.") return survey_au(file, size);
  return {.shown = {{.bytes = size}}};
}

}  // namespace sigmill
