// The layouts are those of the RIFF specification (cue, adtl, smpl) and of EBU Tech 3285 (bext).
#include "io/audio/wav_marks.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <set>
#include <utility>

namespace sigmill {
namespace {

/// A cue point and a loop have the same size.
constexpr std::size_t kMarkBytes = 24;
/// In a broadcast chunk, of the frames since midnight.
constexpr std::size_t kTimeOffset = 338;

template <class T>
T field_at(std::string_view bytes, std::size_t offset) {
  T value{};
  if (offset + sizeof value <= bytes.size()) std::memcpy(&value, &bytes[offset], sizeof value);
  return value;
}

template <class T>
void set_field(std::string& bytes, std::size_t offset, T value) {
  if (offset + sizeof value <= bytes.size()) std::memcpy(&bytes[offset], &value, sizeof value);
}

/// Where a chunk counts its marks, and where they start.
struct MarkList {
  std::size_t count_offset;
  std::size_t first_offset;
};

/// Keeps the marks that `move` takes, as it leaves them.
template <class Move>
void move_marks(std::string& content, MarkList list, Move move) {
  if (content.size() < list.first_offset) return;
  const std::size_t count = std::min<std::size_t>(field_at<std::uint32_t>(content, list.count_offset),
                                                  (content.size() - list.first_offset) / kMarkBytes);
  std::string kept;
  for (std::size_t index = 0; index < count; ++index) {
    std::string mark = content.substr(list.first_offset + index * kMarkBytes, kMarkBytes);
    if (move(mark)) kept += mark;
  }
  content.replace(list.first_offset, count * kMarkBytes, kept);
  set_field(content, list.count_offset, static_cast<std::uint32_t>(kept.size() / kMarkBytes));
}

/// Each entry of the list starts with the name of its cue point.
std::string labels_without(const std::string& list, const std::set<std::string>& lost_cues) {
  std::string kept = list.substr(0, 4);
  for (std::size_t offset = 4; offset + 12 <= list.size();) {
    const std::size_t size = field_at<std::uint32_t>(list, offset + 4);
    const std::string entry = list.substr(offset, 8 + size + size % 2);
    if (!lost_cues.contains(entry.substr(8, 4))) kept += entry;
    offset += entry.size();
  }
  return kept;
}

}  // namespace

bool is_wav_mark(std::string_view id, std::string_view start) {
  return id == "cue " || id == "smpl" || id == "bext" || id == "iXML" || (id == "LIST" && start == "adtl");
}

std::vector<WavChunk> move_wav_marks(std::vector<WavChunk> chunks, std::int64_t first,
                                     std::optional<std::int64_t> frames) {
  const std::int64_t last = std::min<std::int64_t>(frames.value_or(UINT32_MAX), UINT32_MAX);
  const auto move_place = [&](std::string& mark, std::size_t offset) {
    const std::int64_t place = field_at<std::uint32_t>(mark, offset) - first;
    set_field(mark, offset, static_cast<std::uint32_t>(place));
    return place >= 0 && place <= last;
  };
  std::set<std::string> lost_cues;
  const auto move_cue = [&](std::string& cue) {
    // Most programs repeat the frame in the field for the order of play.
    if (cue.substr(4, 4) == cue.substr(20, 4)) move_place(cue, 4);
    const bool inside = move_place(cue, 20);
    if (!inside) lost_cues.insert(cue.substr(0, 4));
    return inside;
  };
  const auto move_loop = [&](std::string& loop) { return move_place(loop, 8) && move_place(loop, 12); };
  for (auto& [id, content] : chunks) {
    if (id == "cue ") move_marks(content, {0, 4}, move_cue);
    if (id == "smpl") move_marks(content, {28, 36}, move_loop);
    if (id != "bext") continue;
    const std::uint64_t time = field_at<std::uint64_t>(content, kTimeOffset);
    set_field(content, kTimeOffset, first < 0 && std::cmp_less(time, -first) ? 0 : time + first);
  }
  for (auto& [id, content] : chunks) {
    if (id == "LIST") content = labels_without(content, lost_cues);
  }
  // iXML repeats the time as text.
  if (first != 0) std::erase_if(chunks, [](const WavChunk& chunk) { return chunk.id == "iXML"; });
  return chunks;
}

std::vector<WavChunk> rescale_wav_marks(std::vector<WavChunk> chunks, int from, int to) {
  // `past` is 1 for a place that is a stretch's last frame.
  const auto rescale = [=]<class T>(std::string& bytes, std::size_t offset, T past) {
    constexpr auto kMost = static_cast<long double>(std::numeric_limits<T>::max());
    const long double place =
        std::round((static_cast<long double>(field_at<T>(bytes, offset)) + past) * to / from) - past;
    set_field(bytes, offset, static_cast<T>(std::clamp(place, 0.0L, kMost)));
    return place <= kMost;
  };
  const auto rescale_cue = [&](std::string& cue) {
    if (cue.substr(4, 4) == cue.substr(20, 4)) rescale(cue, 4, 0U);
    return rescale(cue, 20, 0U);
  };
  for (auto& [id, content] : chunks) {
    if (id == "cue ") move_marks(content, {0, 4}, rescale_cue);
    if (id == "bext") rescale(content, kTimeOffset, std::uint64_t{0});
    if (id == "smpl") {
      set_field(content, 8, static_cast<std::uint32_t>(1'000'000'000 / to));  // A frame's nanoseconds.
      move_marks(content, {28, 36}, [&](std::string& loop) { return rescale(loop, 8, 0U) && rescale(loop, 12, 1U); });
    }
    // A labelled region states its length.
    for (std::size_t offset = 4; id == "LIST" && offset + 16 <= content.size();) {
      const std::size_t size = field_at<std::uint32_t>(content, offset + 4);
      if (content.compare(offset, 4, "ltxt") == 0 && size >= 8) rescale(content, offset + 12, 0U);
      offset += 8 + size + size % 2;
    }
  }
  // iXML repeats the rate as text.
  std::erase_if(chunks, [](const WavChunk& chunk) { return chunk.id == "iXML"; });
  return chunks;
}

void forget_loudness(std::vector<WavChunk>& chunks) {
  constexpr std::size_t kVersionOffset = 346;
  constexpr std::size_t kLoudnessOffset = 412;
  constexpr std::size_t kLoudnessValues = 5;
  constexpr std::uint16_t kUnknown = 0x7FFF;
  for (auto& [id, content] : chunks) {
    if (id != "bext" || field_at<std::uint16_t>(content, kVersionOffset) < 2) continue;
    for (std::size_t index = 0; index < kLoudnessValues; ++index)
      set_field(content, kLoudnessOffset + 2 * index, kUnknown);
  }
}

}  // namespace sigmill
