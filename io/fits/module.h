// What sigmill-fits.so offers. It is built with the program, so C++ types may cross; faults are std::runtime_error.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace sigmill {

inline constexpr std::size_t kFitsBlockBytes = 2880;
inline constexpr std::size_t kFitsCardBytes = 80;

/// All that CFITSIO sees of a file. It would take a name for a URL, a filter or an order to overwrite.
struct FitsBytes {
  std::uint64_t size = 0;
  std::function<std::size_t(std::uint64_t offset, std::span<std::byte>)> read;
  std::function<void(std::uint64_t offset, std::span<const std::byte>)> write;
};

/// A header and its data.
struct FitsUnit {
  std::string cards;
  bool image = false;
  bool tiled = false;               ///< The image is compressed, and stored as a table.
  int bits = 0;                     ///< Negative for floats.
  std::vector<std::int64_t> sizes;  ///< x first.
  std::uint64_t data_begin = 0;
  std::uint64_t data_end = 0;  ///< With its padding.
};

enum class FitsSamples { u8, u16, i16, f32, f64 };

class FitsFile {
 public:
  virtual ~FitsFile() = default;

  /// Moves to a unit, counted from 0, and at most one past those seen. Nothing means that there is none.
  virtual std::optional<FitsUnit> move_to(int index) = 0;

  /// Whole rows of one plane, from the pixel with these indices on, with BSCALE and BZERO applied. With `blanks`, what
  /// the file marks as undefined becomes NaN.
  virtual void read(std::span<const std::int64_t> first, std::int64_t rows, FitsSamples samples, bool blanks,
                    void* to) = 0;
};

struct FitsModule {
  std::unique_ptr<FitsFile> (*open)(FitsBytes bytes);

  /// Compresses the first image without loss, a row to a tile.
  void (*compress)(FitsBytes plain, FitsBytes tiled);
};

/// Loads the module on the first call. Throws Error if that fails.
const FitsModule& fits_module();

}  // namespace sigmill
