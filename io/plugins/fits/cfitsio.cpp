// sigmill-fits.so: CFITSIO, behind a driver that reads and writes only the bytes that it is handed.
#include <fitsio.h>
extern "C" {
#include <fitsio2.h>
}

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "io/fits/module.h"
#include "tile_checks.h"

namespace sigmill {
namespace {

constexpr int kMostFitsAxes = 9;

struct Stream {
  FitsBytes bytes;
  std::uint64_t place = 0;
  std::exception_ptr fault;  // No exception may pass through C.
};

/// A driver knows a file by a number.
class Streams {
 public:
  static int add(Stream& stream) {
    const std::scoped_lock lock(mutex_);
    while (!open_.try_emplace(last_ = (last_ + 1) % (1 << 30), &stream).second) continue;
    return last_;
  }
  static void remove(int number) {
    const std::scoped_lock lock(mutex_);
    open_.erase(number);
  }
  static Stream& at(int number) {
    const std::scoped_lock lock(mutex_);
    return *open_.at(number);
  }

 private:
  static inline std::mutex mutex_;
  static inline std::map<int, Stream*> open_;
  static inline int last_ = 0;
};

/// Many programs leave out the padding of the last block.
std::uint64_t padded_size(const Stream& stream) {
  return (stream.bytes.size + kFitsBlockBytes - 1) / kFitsBlockBytes * kFitsBlockBytes;
}

template <bool kWrites>
int transfer(int number, void* buffer, long count) {
  Stream& stream = Streams::at(number);
  if (count < 0 || (!kWrites && stream.place + count > padded_size(stream))) return END_OF_FILE;
  const std::span bytes(static_cast<std::byte*>(buffer), count);
  try {
    if (kWrites) {
      stream.bytes.write(stream.place, bytes);
      stream.bytes.size = std::max<std::uint64_t>(stream.bytes.size, stream.place + count);
    } else {
      std::ranges::fill(bytes.subspan(stream.bytes.read(stream.place, bytes)), std::byte{});
    }
  } catch (...) {
    stream.fault = std::current_exception();
    return kWrites ? WRITE_ERROR : READ_ERROR;
  }
  stream.place += count;
  return 0;
}

int register_driver() {
  static char prefix[] = "sigmill://";
  const auto create = [](char* name, int* number) { return *number = std::stoi(name), 0; };
  const auto open = [](char* name, int /*mode*/, int* number) { return *number = std::stoi(name), 0; };
  const auto nothing = [](int /*number*/) { return 0; };
  const auto size = [](int number, LONGLONG* bytes) { return *bytes = LONGLONG(padded_size(Streams::at(number))), 0; };
  const auto seek = [](int number, LONGLONG place) {
    return Streams::at(number).place = place, place < 0 ? SEEK_ERROR : 0;
  };
  if (const int status = fits_init_cfitsio(); status != 0) return status;
  return fits_register_driver(prefix, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, open, create, nullptr,
                              nothing, nullptr, size, nothing, seek, transfer<false>, transfer<true>);
}

/// A CFITSIO that was built without --enable-reentrant shares its tables among all files.
std::unique_lock<std::recursive_mutex> turn_at_cfitsio() {
  static std::recursive_mutex mutex;
  return fits_is_reentrant() != 0 ? std::unique_lock(mutex, std::defer_lock) : std::unique_lock(mutex);
}

class OpenFits final : public FitsFile {
 public:
  explicit OpenFits(FitsBytes bytes) : stream_{std::move(bytes), 0, nullptr}, number_(Streams::add(stream_)) {}
  OpenFits(const OpenFits&) = delete;
  OpenFits& operator=(const OpenFits&) = delete;
  ~OpenFits() override {
    const auto turn = turn_at_cfitsio();
    int ignored = 0;
    if (file_ != nullptr) fits_close_file(file_, &ignored);
    Streams::remove(number_);
  }

  void open() {
    const auto turn = turn_at_cfitsio();
    static const int kRegistered = register_driver();
    status_ = kRegistered;
    const std::string name = "sigmill://" + std::to_string(number_);
    stream_.bytes.write ? fits_create_file(&file_, name.c_str(), &status_)
                        : fits_open_file(&file_, name.c_str(), READONLY, &status_);
    check();
  }

  std::optional<FitsUnit> move_to(int index) override {
    const auto turn = turn_at_cfitsio();
    if (index == furthest_ + 1) check_tile_sizes(stream_.bytes, furthest_end_);
    int type = 0;
    if (const int status = fits_movabs_hdu(file_, index + 1, &type, &status_);
        !stream_.fault && (status == END_OF_FILE || status == UNKNOWN_REC)) {
      status_ = 0;
      return std::nullopt;
    }
    check();
    FitsUnit unit;
    LONGLONG header = 0, begin = 0, end = 0;
    fits_get_hduaddrll(file_, &header, &begin, &end, &status_);
    unit.data_begin = begin;
    unit.data_end = end;
    int cards = 0;
    fits_get_hdrspace(file_, &cards, nullptr, &status_);
    check();
    unit.cards.resize(cards * kFitsCardBytes, ' ');
    stream_.bytes.read(header, std::as_writable_bytes(std::span(unit.cards)));
    unit.tiled = fits_is_compressed_image(file_, &status_) != 0;
    unit.image = type == IMAGE_HDU || unit.tiled;
    if (unit.image) {
      int axes = 0;
      LONGLONG sizes[kMostFitsAxes] = {};
      fits_get_img_paramll(file_, kMostFitsAxes, &unit.bits, &axes, sizes, &status_);
      if (axes > kMostFitsAxes) status_ = BAD_NAXIS;
      check();
      unit.sizes.assign(sizes, sizes + axes);
    }
    if (index > furthest_) std::tie(furthest_, furthest_end_) = std::pair(index, unit.data_end);
    current_ = unit;
    tiles_ = {};
    return unit;
  }

  void read(std::span<const std::int64_t> first, std::int64_t rows, FitsSamples samples, bool blanks,
            void* to) override {
    const auto turn = turn_at_cfitsio();
    constexpr int kTypes[] = {TBYTE, TUSHORT, TSHORT, TFLOAT, TDOUBLE};
    const int type = kTypes[static_cast<int>(samples)];
    float single_nan = NAN;
    double double_nan = NAN;
    void* blank = !blanks ? nullptr : type == TFLOAT ? static_cast<void*>(&single_nan) : &double_nan;
    std::vector<long> low(first.begin(), first.end());
    for (long& index : low) ++index;
    int any = 0;
    if (current_.tiled) {
      std::vector<long> high = low;
      std::vector<long> steps(low.size(), 1);
      high[0] = current_.sizes[0];
      if (high.size() > 1) high[1] += rows - 1;
      tiles_.check(file_, first, rows, status_);
      fits_read_subset(file_, type, low.data(), high.data(), steps.data(), blank, to, &any, &status_);
    } else {
      fits_read_pix(file_, type, low.data(), rows * current_.sizes[0], blank, to, &any, &status_);
    }
    check();
  }

  void compress_into(OpenFits& tiled) {
    const auto turn = turn_at_cfitsio();
    int bits = 0;
    fits_get_img_type(file_, &bits, &status_);
    fits_set_compression_type(tiled.file_, bits > 0 ? RICE_1 : GZIP_2, &status_);
    if (bits > 0) {
      fits_img_compress(file_, tiled.file_, &status_);
    } else {
      copy_floats_into(tiled.file_);
    }
    fits_close_file(std::exchange(tiled.file_, nullptr), &status_);
    tiled.check();
    check();
  }

 private:
  /// fits_img_compress would take infinities for missing values.
  void copy_floats_into(fitsfile* tiled) {
    const FitsUnit unit = move_to(0).value();
    std::vector<LONGLONG> sizes(unit.sizes.begin(), unit.sizes.end());
    fits_set_quantize_level(tiled, 0, &status_);
    fits_create_imgll(tiled, unit.bits, static_cast<int>(sizes.size()), sizes.data(), &status_);
    const std::size_t own_cards = 3 + sizes.size();  // SIMPLE, BITPIX, NAXIS and the sizes.
    for (std::size_t at = own_cards * kFitsCardBytes; at < unit.cards.size(); at += kFitsCardBytes) {
      fits_write_record(tiled, unit.cards.substr(at, kFitsCardBytes).c_str(), &status_);
    }
    const int type = unit.bits == FLOAT_IMG ? TFLOAT : TDOUBLE;
    const LONGLONG pixels = std::reduce(sizes.begin(), sizes.end(), LONGLONG{1}, std::multiplies());
    std::vector<double> row(sizes.front());
    std::vector<long> low(sizes.size(), 1);
    std::vector<long> high = low;
    high.front() = sizes.front();
    int any = 0;
    for (LONGLONG first = 1; first <= pixels && status_ == 0; first += sizes.front()) {
      fits_read_img(file_, type, first, sizes.front(), nullptr, row.data(), &any, &status_);
      fits_write_subset(tiled, type, low.data(), high.data(), row.data(), &status_);
      for (std::size_t axis = 1; axis < sizes.size(); ++axis) {
        high[axis] = low[axis] = low[axis] % sizes[axis] + 1;
        if (low[axis] > 1) break;
      }
    }
  }

  void check() {
    if (stream_.fault) std::rethrow_exception(stream_.fault);
    if (status_ == 0) return;
    if (status_ == MEMORY_ALLOCATION) throw std::bad_alloc();
    char text[FLEN_STATUS] = {};
    fits_get_errstatus(std::exchange(status_, 0), text);
    throw std::runtime_error(text);
  }

  Stream stream_;
  int number_;
  fitsfile* file_ = nullptr;
  int status_ = 0;
  FitsUnit current_;
  TileChecker tiles_;
  int furthest_ = -1;  // The last unit that was seen, and where the next starts.
  std::uint64_t furthest_end_ = 0;
};

std::unique_ptr<FitsFile> open_bytes(FitsBytes bytes) {
  auto file = std::make_unique<OpenFits>(std::move(bytes));
  file->open();
  return file;
}

void compress_bytes(FitsBytes plain, FitsBytes tiled) {
  OpenFits from(std::move(plain));
  OpenFits to(std::move(tiled));
  from.open();
  to.open();
  from.compress_into(to);
}

}  // namespace
}  // namespace sigmill

extern "C" const void* sigmill_start_fits() {
  static constexpr sigmill::FitsModule kModule{sigmill::open_bytes, sigmill::compress_bytes};
  return &kModule;
}
