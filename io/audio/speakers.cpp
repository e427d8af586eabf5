#include "io/audio/speakers.h"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace sigmill {
namespace {

/// The speaker of each bit of WAV's mask.
constexpr std::array<int, 18> kSpeakerOfBit = {SF_CHANNEL_MAP_LEFT,
                                               SF_CHANNEL_MAP_RIGHT,
                                               SF_CHANNEL_MAP_CENTER,
                                               SF_CHANNEL_MAP_LFE,
                                               SF_CHANNEL_MAP_REAR_LEFT,
                                               SF_CHANNEL_MAP_REAR_RIGHT,
                                               SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                                               SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                                               SF_CHANNEL_MAP_REAR_CENTER,
                                               SF_CHANNEL_MAP_SIDE_LEFT,
                                               SF_CHANNEL_MAP_SIDE_RIGHT,
                                               SF_CHANNEL_MAP_TOP_CENTER,
                                               SF_CHANNEL_MAP_TOP_FRONT_LEFT,
                                               SF_CHANNEL_MAP_TOP_FRONT_CENTER,
                                               SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
                                               SF_CHANNEL_MAP_TOP_REAR_LEFT,
                                               SF_CHANNEL_MAP_TOP_REAR_CENTER,
                                               SF_CHANNEL_MAP_TOP_REAR_RIGHT};

std::uint32_t bit_of_speaker(int speaker) {
  if (speaker == SF_CHANNEL_MAP_FRONT_LEFT) speaker = SF_CHANNEL_MAP_LEFT;
  if (speaker == SF_CHANNEL_MAP_FRONT_RIGHT) speaker = SF_CHANNEL_MAP_RIGHT;
  if (speaker == SF_CHANNEL_MAP_FRONT_CENTER) speaker = SF_CHANNEL_MAP_CENTER;
  const auto* const found = std::ranges::find(kSpeakerOfBit, speaker);
  return found == kSpeakerOfBit.end() ? 0 : 1U << (found - kSpeakerOfBit.begin());
}

void permute_channels(std::span<std::byte> frames, std::size_t sample_bytes, const std::vector<std::size_t>& sources) {
  if (sources.empty()) return;
  std::vector<std::byte> frame(sources.size() * sample_bytes);
  for (std::size_t start = 0; start < frames.size(); start += frame.size()) {
    std::memcpy(frame.data(), &frames[start], frame.size());
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
      std::memcpy(&frames[start + channel * sample_bytes], &frame[sources[channel] * sample_bytes], sample_bytes);
    }
  }
}

}  // namespace

ChannelMap vorbis_channel_map(std::size_t channels) {
  // As bits of WAV's mask, for 3 to 8 channels: the Vorbis I specification, 4.3.9.
  static const std::vector<int> kOrders[] = {{0, 2, 1},          {0, 1, 4, 5},           {0, 2, 1, 4, 5},
                                             {0, 2, 1, 4, 5, 3}, {0, 2, 1, 9, 10, 8, 3}, {0, 2, 1, 9, 10, 4, 5, 3}};
  ChannelMap map;
  if (channels < 3 || channels > 8) return map;
  for (const int bit : kOrders[channels - 3]) map.push_back(kSpeakerOfBit[bit]);
  return map;
}

std::uint32_t mask_of(const ChannelMap& map) {
  std::uint32_t mask = 0;
  for (const int speaker : map) mask |= bit_of_speaker(speaker);
  return static_cast<std::size_t>(std::popcount(mask)) == map.size() ? mask : 0;
}

ChannelMap map_of(std::uint32_t mask) {
  ChannelMap map;
  for (std::size_t bit = 0; bit < kSpeakerOfBit.size(); ++bit) {
    if ((mask >> bit & 1) != 0) map.push_back(kSpeakerOfBit[bit]);
  }
  return map;
}

std::uint32_t mask_of_picked(std::uint32_t mask, std::span<const std::size_t> channels) {
  const ChannelMap stored = map_of(mask);
  if (channels.size() < 2 || !std::ranges::is_sorted(channels) || channels.back() >= stored.size()) return 0;
  ChannelMap picked;
  for (const std::size_t channel : channels) picked.push_back(stored[channel]);
  return mask_of(picked);
}

ChannelOrder::ChannelOrder(const ChannelMap& map) {
  const std::uint32_t mask = mask_of(map);
  if (mask == 0 || std::ranges::is_sorted(map, {}, bit_of_speaker)) return;
  file_channels_.resize(map.size());
  for (std::size_t channel = 0; channel < map.size(); ++channel) {
    memory_channels_.push_back(std::popcount(mask & (bit_of_speaker(map[channel]) - 1)));
    file_channels_[memory_channels_.back()] = channel;
  }
}

void ChannelOrder::to_memory(std::span<std::byte> frames, std::size_t sample_bytes) const {
  permute_channels(frames, sample_bytes, file_channels_);
}

void ChannelOrder::to_file(std::span<std::byte> frames, std::size_t sample_bytes) const {
  permute_channels(frames, sample_bytes, memory_channels_);
}

}  // namespace sigmill
