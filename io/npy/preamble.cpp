#include "io/npy/preamble.h"

#include <algorithm>
#include <bit>
#include <charconv>

#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are read and written as they lie in memory");

/// NumPy's own preamble has this size for any array of numbers with up to four axes.
constexpr std::size_t kWrittenPreambleBytes = 128;
constexpr std::size_t kMaxDictBytes = std::size_t{1} << 20;

[[noreturn]] void fail_on_preamble(std::string_view cause) {
  fail("the .npy header {}; save the array again with numpy.save", cause);
}

/// The rest of the dict from the value of `key` on.
std::string_view value_of(std::string_view dict, std::string_view key) {
  const std::size_t place = dict.find(key);
  const std::size_t colon = dict.find(':', place);
  if (colon == dict.npos) fail_on_preamble(fmt::format("has no '{}'", key));
  return without_leading(dict.substr(colon + 1), " \t\r\n");
}

void parse_element_type(std::string_view value, NpyPreamble& preamble) {
  if (value.starts_with('[')) fail("the array holds records; save one field of it, as in array['name']");
  value = without_leading(value, "'\"");
  preamble.big_endian = value.starts_with('>');
  value = without_leading(value, "<>|=");
  value = value.substr(0, value.find_first_of("'\""));
  constexpr std::string_view kKnown[] = {"b1", "i1", "i2", "i4", "i8", "u1", "u2",
                                         "u4", "u8", "f2", "f4", "f8", "c8", "c16"};
  if (std::ranges::find(kKnown, value) == std::end(kKnown)) {
    fail("the array holds neither integers nor floats of up to 64 bits; save it after .astype('float64')");
  }
  preamble.kind = value.front();
  std::from_chars(value.data() + 1, value.data() + value.size(), preamble.element_bytes);
}

std::vector<std::uint64_t> parse_shape(std::string_view value) {
  std::vector<std::uint64_t> shape;
  if (!value.starts_with('(')) fail_on_preamble("has a damaged shape");
  // Python 2 wrote an L after each length.
  for (value = without_leading(value.substr(1), " "); !value.starts_with(')');
       value = without_leading(value, "L, \t\r\n")) {
    const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), shape.emplace_back());
    if (error != std::errc{}) fail_on_preamble("has a damaged shape");
    value.remove_prefix(end - value.data());
  }
  return shape;
}

}  // namespace

NpyPreamble read_npy_preamble(InputFile& file, std::uint64_t& offset) {
  const auto take = [&](std::size_t count) {
    std::string bytes(count, '\0');
    if (file.read(std::as_writable_bytes(std::span(bytes))) != count) {
      fail("the file is cut short in its .npy header; copy it again");
    }
    offset += count;
    return bytes;
  };
  const int version = static_cast<unsigned char>(take(kNpyMagic.size() + 2)[kNpyMagic.size()]);
  if (version < 1 || version > 3) fail_on_preamble(fmt::format("has version {}, and only 1 to 3 are known", version));
  std::uint32_t dict_bytes = 0;
  take(version == 1 ? 2 : 4).copy(reinterpret_cast<char*>(&dict_bytes), sizeof dict_bytes);
  if (dict_bytes > kMaxDictBytes) fail_on_preamble("claims to be " + describe_bytes(dict_bytes) + " long");
  const std::string dict = take(dict_bytes);

  NpyPreamble preamble;
  parse_element_type(value_of(dict, "descr"), preamble);
  const std::string_view order = value_of(dict, "fortran_order");
  preamble.fortran_order = order.starts_with("True");
  if (!preamble.fortran_order && !order.starts_with("False")) fail_on_preamble("has a damaged order");
  preamble.shape = parse_shape(value_of(dict, "shape"));
  return preamble;
}

std::string spell_npy_preamble(const NpyPreamble& preamble) {
  constexpr std::size_t kDictBytes = kWrittenPreambleBytes - kNpyMagic.size() - 4;
  const std::string dict = fmt::format("{{'descr': '{}{}{}', 'fortran_order': {}, 'shape': {}, }}",
                                       preamble.element_bytes == 1 ? '|' : '<', preamble.kind, preamble.element_bytes,
                                       preamble.fortran_order ? "True" : "False", spell_shape(preamble.shape));
  return std::string(kNpyMagic) + std::string{1, 0, kDictBytes, 0} + fmt::format("{:{}}\n", dict, kDictBytes - 1);
}

std::string spell_shape(const std::vector<std::uint64_t>& shape) {
  std::string text;
  for (const std::uint64_t length : shape) text += fmt::format("{}{}", text.empty() ? "" : ", ", length);
  return fmt::format("({}{})", text, shape.size() == 1 ? "," : "");
}

}  // namespace sigmill
