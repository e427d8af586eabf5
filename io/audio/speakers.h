// Which channel feeds which speaker. Formats order their channels differently and libsndfile passes them through as
// stored, so a 5.1 WAV copied to Ogg would play its centre on the right. In memory the order is always WAV's.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace sigmill {

/// libsndfile's SF_CHANNEL_MAP_ value for each channel of a file.
using ChannelMap = std::vector<int>;

/// The order that Vorbis and Opus prescribe. Empty where it is WAV's, or where there is none.
ChannelMap vorbis_channel_map(std::size_t channels);

/// 0 unless each channel has a speaker of its own that WAV knows.
std::uint32_t mask_of(const ChannelMap& map);
ChannelMap map_of(std::uint32_t mask);

/// The mask for those channels of `mask` that were picked. It is 0 for a single channel, which every speaker should
/// play, and for an order that is not WAV's.
std::uint32_t mask_of_picked(std::uint32_t mask, std::span<const std::size_t> channels);

/// Moves samples between a file's order and WAV's.
class ChannelOrder {
 public:
  ChannelOrder() = default;
  explicit ChannelOrder(const ChannelMap& map);

  /// `sample_bytes` is the size of one channel's sample in `frames`.
  void to_memory(std::span<std::byte> frames, std::size_t sample_bytes) const;
  void to_file(std::span<std::byte> frames, std::size_t sample_bytes) const;

 private:
  // The channel that each channel is taken from. Empty if the orders are the same.
  std::vector<std::size_t> file_channels_;
  std::vector<std::size_t> memory_channels_;
};

}  // namespace sigmill
