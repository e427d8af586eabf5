#include "io/audio/chunk_survey.h"

#include <algorithm>
#include <array>
#include <set>

#include "filters/core/buffer.h"
#include "io/audio/bytes.h"
#include "io/audio/wav_marks.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

struct Framing {
  std::string_view magic;
  std::size_t first_chunk;
  std::string_view data_id;
  bool big_endian;
  std::size_t id_bytes = 4;
  std::size_t size_bytes = 4;
  std::size_t alignment = 2;
  std::size_t counted_header_bytes = 0;  ///< What a chunk's size counts besides its content.

  std::size_t header_bytes() const { return id_bytes + size_bytes; }
  bool is_wave() const { return magic.ends_with("WAVE"); }

  std::uint64_t content_bytes(std::string_view header) const {
    const std::uint64_t size = stored_number(header.substr(id_bytes), big_endian);
    return size - std::min<std::uint64_t>(size, counted_header_bytes);
  }

  std::string spell_size(std::uint64_t size) const {
    std::string bytes(reinterpret_cast<const char*>(&size), size_bytes);
    if (big_endian) std::ranges::reverse(bytes);
    return bytes;
  }
};

constexpr std::array kFramings = {Framing{"RIFF????WAVE", 12, "data", false},
                                  Framing{"RF64????WAVE", 12, "data", false},
                                  Framing{"RIFX????WAVE", 12, "data", true},
                                  Framing{"FORM????AIF", 12, "SSND", true},
                                  Framing{"riff\x2E\x91\xCF\x11", 40, "data", false, 16, 8, 8, 24},
                                  Framing{"caff\0\1"sv, 8, "data", true, 4, 8, 1}};

const Framing* framing_of(InputFile& file) {
  const std::string_view start = file.peek(12);
  for (const Framing& framing : kFramings) {
    if (starts_like(start, framing.magic)) return &framing;
  }
  return nullptr;
}

/// From a chunk's content to the next chunk. Some programs leave out the byte that pads one of odd size.
std::uint64_t past_content(InputFile& file, const Framing& framing, std::uint64_t offset, std::uint64_t size) {
  const bool unpadded = size % 2 != 0 && framing.alignment == 2 && bytes_at(file, offset + size, 1) > " ";
  return offset + (unpadded ? size : round_up(size, framing.alignment));
}

struct DataChunk {
  std::uint64_t offset = 0;  // Of its content.
  std::uint64_t stated_bytes = 0;
  std::string format;  // The content of a WAV's format chunk, if that comes first.
};

DataChunk find_data_chunk(InputFile& file, const Framing& framing) {
  constexpr std::uint64_t kMostFormatBytes = 4096;
  const std::size_t header_bytes = framing.header_bytes();
  std::optional<std::uint64_t> wide_size;  // RF64 keeps it in a chunk of its own.
  DataChunk data;
  for (std::uint64_t offset = framing.first_chunk;;) {
    const std::string header = bytes_at(file, offset, header_bytes);
    if (header.size() < header_bytes) fail_as_cut("or damaged before its samples");
    offset += header_bytes;
    const std::uint64_t size = framing.content_bytes(header);
    if (header.starts_with(framing.data_id)) {
      data.offset = offset;
      data.stated_bytes = size == 0xFFFFFFFF ? wide_size.value_or(size) : size;
      return data;
    }
    if (size >> 62 != 0) fail_as_cut("or damaged before its samples");
    if (header.starts_with("ds64")) wide_size = stored_number(bytes_at(file, offset + 8, 8), false);
    if (header.starts_with("fmt ") && framing.is_wave() && data.format.empty()) {
      data.format = bytes_at(file, offset, std::min(size, kMostFormatBytes));
    }
    offset = past_content(file, framing, offset, size);
  }
}

/// Where the chunks start that end the file, or else its size. They are sought from behind, by sizes that lead to the
/// end exactly.
std::uint64_t start_of_last_chunks(InputFile& file, const Framing& framing, std::uint64_t samples_offset) {
  constexpr std::uint64_t kReach = 4 << 20;
  const std::uint64_t first = *file.size() - std::min(kReach, *file.size() - samples_offset);
  const std::string tail = bytes_at(file, first, kReach);
  // A list's last member ends where the list does, so every start that was found may be the end of the next.
  std::set<std::uint64_t> starts = {tail.size()};
  for (std::size_t end = tail.size(); end >= framing.header_bytes(); --end) {
    const std::string_view header = std::string_view(tail).substr(end - framing.header_bytes(), framing.header_bytes());
    if (!std::ranges::all_of(header.substr(0, 4), [](char byte) { return byte >= ' ' && byte <= 'z'; })) continue;
    const std::uint64_t size = framing.content_bytes(header);
    if (starts.contains(end + size) || starts.contains(end + round_up(size, 2))) starts.insert(end - header.size());
  }
  return first + *starts.begin();
}

/// The size of the samples that are there, where `data` promises more.
std::uint64_t present_bytes(InputFile& file, const Framing& framing, const DataChunk& data, std::uint64_t outer_size,
                            Survey& survey) {
  constexpr std::size_t kBlockAlignAt = 12;
  const std::uint64_t size = *file.size();
  const std::uint64_t block = data.format.size() < kBlockAlignAt + 2
                                  ? 0
                                  : stored_number(data.format.substr(kBlockAlignAt, 2), framing.big_endian);
  // A cut leaves two sizes that agree and are both too large. Programs that count the header among the samples state
  // more of them than their outer size has room for, and that one is true to the file.
  const auto measures_file = [&](std::uint64_t stated) { return stated == size || stated == size - 8; };
  const bool uncut = framing.is_wave() && measures_file(outer_size) && outer_size + 8 < data.offset + data.stated_bytes;
  const std::uint64_t present = (uncut ? start_of_last_chunks(file, framing, data.offset) : size) - data.offset;
  // With frames of one byte, the last may be padding.
  if (uncut && (block > 1 || measures_file(data.stated_bytes))) {
    survey.notice = fmt::format("its header states {} of samples, but the file is whole with {}",
                                counted(data.stated_bytes, "byte"), present);
  } else {
    survey.damage = describe_shortfall(data.stated_bytes, present);
  }
  survey.whole_blocks = block != 0;
  return block != 0 ? present - present % block : present;
}

/// The true size of the samples, or nothing if they run to the end of the file.
std::optional<std::uint64_t> data_bytes(InputFile& file, const Framing& framing, const DataChunk& data,
                                        Survey& survey) {
  const std::uint64_t offset = data.offset, promised = data.stated_bytes;
  const std::uint64_t outer_size = stored_number(bytes_at(file, 4, 4), framing.big_endian);
  // Only the size of the file tells which of two sizes that disagree is the true one.
  const bool disagree = outer_size > offset && !is_made_up(outer_size) && outer_size + 8 < offset + promised;
  if (disagree && !is_made_up(promised)) file.make_seekable();
  const std::optional<std::uint64_t> size = file.size();
  const bool outer_size_holds = size && outer_size == (*size - 8) % (1ULL << 32);
  if (promised == 0) {
    const std::string next = bytes_at(file, offset, 4);
    if (next != "LIST" && next != "id3 " && next != "ID3 ") return std::nullopt;
  }
  if (is_made_up(promised) && !(outer_size_holds && promised <= *size - offset)) return std::nullopt;
  if (!size) return promised;
  if (promised > *size - offset) return present_bytes(file, framing, data, outer_size, survey);
  // Some programs let a 32-bit size wrap past 4 GiB.
  return promised + (framing.is_wave() ? (*size - offset - promised) >> 32 << 32 : 0);
}

/// Whether a WAV's format chunk names integers or floats, by itself or as the subformat of an extensible one.
bool names_plain_samples(std::string_view format, bool big_endian) {
  std::uint64_t tag = stored_number(format.substr(0, 2), big_endian);
  if (tag == 0xFFFE && format.size() >= 28) tag = stored_number(format.substr(24, 4), big_endian);
  return tag == 1 || tag == 3;
}

/// libsndfile would read these as packed, which gives noise.
void refuse_loose_samples(std::string_view format, bool big_endian) {
  if (format.size() < 16) return;
  const auto field = [&](std::size_t offset) { return stored_number(format.substr(offset, 2), big_endian); };
  const std::uint64_t channels = field(2), frame_bytes = field(12), bits = field(14);
  if (channels == 0 || divide_up(bits, 8) != 3 || frame_bytes != 4 * channels) return;
  fail("its {}-bit samples take 4 bytes each, and it does not say which they fill; save it as 32 or as packed 24 bits",
       bits);
}

/// Calls `take(id, offset, size)` for the contents of the chunks from `offset` to `end`. Damage harms no sample, so it
/// only ends the walk.
template <class Take>
void for_each_chunk(InputFile& file, const Framing& framing, std::uint64_t offset, std::uint64_t end, Take take) {
  constexpr int kMostChunks = 64;
  for (int count = 0; count < kMostChunks && offset + framing.header_bytes() <= end; ++count) {
    const std::string header = bytes_at(file, offset, framing.header_bytes());
    if (header.size() < framing.header_bytes()) return;
    offset += header.size();
    const std::uint64_t size = framing.content_bytes(header);
    if (size > end - offset) return;
    take(header.substr(0, framing.id_bytes), offset, size);
    offset = past_content(file, framing, offset, size);
  }
}

/// libsndfile refuses a file over peak levels of the wrong size or a long text. Behind some 50 kB of other chunks, it
/// looks for a CAF's samples in the wrong place.
bool is_risky_chunk(const Framing& framing, std::string_view id, std::uint64_t size) {
  constexpr std::uint64_t kMostSafeBytes = 8000;
  constexpr std::array kUsedOfCaf = {"desc"sv, "kuki"sv, "pakt"sv, "chan"sv, "info"sv};
  if (size > kMostSafeBytes) return true;
  return framing.magic.starts_with("caff") ? std::ranges::count(kUsedOfCaf, id) == 0 : id == "PEAK";
}

/// Shows the file without its risky chunks, and with the true size of the samples, which are `bytes` from `offset`.
void show_safe_chunks(InputFile& file, const Framing& framing, std::uint64_t offset, std::uint64_t bytes,
                      Survey& survey) {
  const std::uint64_t size = bytes + framing.counted_header_bytes;
  if (framing.size_bytes == 4 && size >> 32 != 0) fail("it is too large for its format; convert it to W64");
  // In a W64, libsndfile takes all that follows for samples.
  const std::uint64_t end = framing.magic.starts_with("riff") ? offset + bytes : file.size().value_or(0);
  survey.shown = {{.bytes = end}};

  ShownPart packet_table;  // ALAC needs it, and behind the samples it does no harm.
  const auto hide = [&](const std::string& id, std::uint64_t content, std::uint64_t content_bytes) {
    if (!is_risky_chunk(framing, id, content_bytes) || (id == "pakt" && content > offset)) return;
    const std::uint64_t start = content - framing.header_bytes();
    const std::uint64_t stop = std::min(past_content(file, framing, content, content_bytes), end);
    survey.show_instead(start, stop - start, "");
    if (id == "pakt") packet_table = {.offset = start, .bytes = stop - start};
  };
  for_each_chunk(file, framing, framing.first_chunk, offset - framing.header_bytes(), hide);
  survey.show_instead(offset - framing.size_bytes, framing.size_bytes, framing.spell_size(size));
  survey.show_instead(offset + bytes, 0, "");
  survey.shown.insert(survey.shown.end() - 1, packet_table);
  for_each_chunk(file, framing, past_content(file, framing, offset, bytes), end, hide);
}

/// Adds the tags and the marks among a WAV's chunks from `begin` to `end`.
void gather_metadata(InputFile& file, const Framing& framing, std::uint64_t begin, std::uint64_t end,
                     AudioMetadata& metadata) {
  constexpr std::uint64_t kMostBytes = 1 << 20;
  const auto take_tag = [&](const std::string& id, std::uint64_t offset, std::uint64_t size) {
    const auto* const known = std::ranges::find(kWavTags, id, &WavTag::id);
    if (known == std::end(kWavTags)) return;
    std::string text = bytes_at(file, offset, size);
    text.resize(std::min(text.find('\0'), text.size()));
    if (!text.empty()) metadata.tags[known->tag] = std::move(text);
  };
  for_each_chunk(file, framing, begin, end, [&](const std::string& id, std::uint64_t offset, std::uint64_t size) {
    if (size > kMostBytes) return;
    const std::string start = bytes_at(file, offset, std::min<std::uint64_t>(size, 4));
    if (id == "LIST" && start == "INFO") for_each_chunk(file, framing, offset + 4, offset + size, take_tag);
    if (!framing.big_endian && is_wav_mark(id, start) && std::ranges::count(metadata.marks, id, &WavChunk::id) == 0) {
      metadata.marks.push_back({id, bytes_at(file, offset, size)});
    }
  });
}

/// A WAV of nothing but the format and `bytes` of samples. Of other chunks, libsndfile refuses a PEAK of the wrong
/// size, and loses its way in a few thousand cue points.
std::string bare_wav_header(const Framing& framing, std::string format, std::uint64_t bytes) {
  format.resize(round_up(format.size(), 2));
  const std::string rest = "WAVEfmt " + framing.spell_size(format.size()) + format + "data" + framing.spell_size(bytes);
  return (framing.big_endian ? "RIFX" : "RIFF") + framing.spell_size(rest.size() + bytes) + rest;
}

}  // namespace

bool has_chunks(InputFile& file) { return framing_of(file) != nullptr; }

Survey survey_chunks(InputFile& file) {
  const Framing& framing = *framing_of(file);
  const DataChunk data = find_data_chunk(file, framing);
  const auto& [offset, stated_bytes, format] = data;
  const bool plain = names_plain_samples(format, framing.big_endian);
  if (!plain) file.make_seekable();
  Survey survey;
  const std::optional<std::uint64_t> true_bytes = data_bytes(file, framing, data, survey);
  const bool size_holds = true_bytes == stated_bytes;
  // By these, libsndfile knows the codecs that pose as plain samples.
  const std::string first_bytes = bytes_at(file, offset, 4);
  const std::uint64_t file_bytes = file.size().value_or(offset);
  const std::uint64_t bytes = true_bytes.value_or(file_bytes - offset);

  if (framing.is_wave()) {
    gather_metadata(file, framing, framing.first_chunk, offset - framing.header_bytes(), survey.metadata);
    if (size_holds && file.size()) {
      gather_metadata(file, framing, past_content(file, framing, offset, bytes), file_bytes, survey.metadata);
    }
  }
  if (plain) {
    refuse_loose_samples(format, framing.big_endian);
    survey.plain = {offset, file.size() ? bytes : true_bytes, framing.big_endian};
    survey.shown = {{.text = bare_wav_header(framing, format, first_bytes.size()) + first_bytes}};
  } else if (!format.empty() && bytes >> 32 == 0) {
    const std::uint64_t padded_bytes = std::min<std::uint64_t>(round_up(bytes, 2), file_bytes - offset);
    survey.shown = {{bare_wav_header(framing, format, bytes), offset, padded_bytes}};
  } else if (framing.magic.starts_with("RF64") && size_holds) {  // Its sizes fit no RIFF header.
    survey.shown = {{.bytes = file_bytes}};
  } else {
    show_safe_chunks(file, framing, offset, bytes, survey);
  }
  return survey;
}

}  // namespace sigmill
