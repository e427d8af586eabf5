// Sounds in memory, their bytes in each format, and libsndfile as the oracle.
#pragma once

#include <sndfile.h>

#include <cmath>

#include "io/audio/audio.h"
#include "tests/support/file_io.h"

namespace sigmill::test {

using enum AudioFormat;

inline constexpr std::array kLossless = {wav, aiff, flac, caf, w64, au};
inline constexpr std::array kAll = {wav, aiff, flac, caf, w64, au, ogg, opus, mp3};
inline constexpr int kRate = 48000;

inline Layout audio_layout(Depth depth = Depth::i16, std::size_t channels = 1, double rate = kRate) {
  return {.channels = channels, .depth = depth, .audio = true, .axis = {.steps = rate, .unit = "s"}};
}

/// Random values that `depth` holds exactly.
inline Item noise(std::size_t frames, Depth depth = Depth::i16, std::size_t channels = 1,
                  std::size_t chunk_rows = 1000) {
  std::vector<double> values = random_values<double>(frames * channels, frames);
  const double levels = depth == Depth::f32 ? 0x1p23 : std::ldexp(1.0, bits_of(depth) - 1);
  for (double& value : values) value = std::floor(value * levels) / levels;
  return array_item(values, audio_layout(depth, channels), chunk_rows);
}

inline std::string encoded(AudioFormat format, const Item& item, const WriteOptions& options = {}, Via via = Via::file,
                           const Header& header = {}) {
  return output_of(via,
                   [&](OutputFile& file) { write_items(*make_audio_writer(format, file, options), {item}, header); });
}

inline Item decoded(std::string_view bytes, Via via = Via::file) {
  return with_input(bytes, via, [](InputFile file) {
    EXPECT_TRUE(is_audio(file));
    return read_items(*open_audio(std::move(file), {})).at(0);
  });
}

inline std::string read_error(std::string_view bytes, Via via = Via::file) {
  return with_input(bytes, via,
                    [](InputFile file) { return error_of([&] { read_items(*open_audio(std::move(file), {})); }); });
}

inline Header header_of(const std::filesystem::path& path) {
  return open_audio(InputFile(path), {})->next_item().value();
}

/// The oracle: libsndfile on its own.
inline std::vector<double> library_values(const std::filesystem::path& path) {
  SF_INFO info{};
  SNDFILE* const file = sf_open(path.c_str(), SFM_READ, &info);
  if (file == nullptr) throw std::runtime_error(sf_strerror(nullptr));
  std::vector<double> values(info.frames * info.channels);
  values.resize(sf_read_double(file, values.data(), std::ssize(values)));
  sf_close(file);
  return values;
}

inline std::string with_data_size(std::string wave, std::uint32_t size) {
  return wave.replace(wave.find("data") + 4, 4, reinterpret_cast<const char*>(&size), 4);
}

inline std::string words_of(const std::vector<std::uint32_t>& words) {
  return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(std::uint32_t)};
}

inline std::string chunk(const char* id, const std::string& content) {
  return id + words_of({static_cast<std::uint32_t>(content.size())}) + content;
}

}  // namespace sigmill::test
