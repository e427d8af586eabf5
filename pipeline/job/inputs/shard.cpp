#include "pipeline/job/inputs/shard.h"

#include "io/data/text.h"
#include "io/data/words.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {
namespace {

std::optional<Shard> shard_in(std::string_view text, std::string_view between) {
  const auto whole = [](std::string_view digits) { return number_from<std::size_t>(digits).value_or(0); };
  const std::size_t at = text.find(between);
  if (at == std::string_view::npos) return std::nullopt;
  const Shard shard{whole(text.substr(0, at)), whole(text.substr(at + between.size()))};
  return shard.number >= 1 && shard.number <= shard.count && shard.count <= kMaxShards ? std::optional(shard)
                                                                                       : std::nullopt;
}

}  // namespace

Shard Shard::parse(std::string_view text) {
  if (const std::optional<Shard> shard = shard_in(text, "/")) return *shard;
  fail("'{}' is not I/N, as in 2/8, with I from 1 to N and N at most {}", text, kMaxShards);
}

std::optional<std::pair<Shard, std::filesystem::path>> Shard::of_name(const std::filesystem::path& path) {
  const std::string name = path.filename();
  const std::size_t middle = name.rfind("-of-");
  const std::size_t begin = name.rfind('.', middle);
  if (middle == std::string::npos || begin == std::string::npos) return std::nullopt;
  const std::size_t end = std::min(name.find('.', middle), name.size());
  const std::optional<Shard> shard = shard_in(std::string_view(name).substr(begin + 1, end - begin - 1), "-of-");
  if (!shard) return std::nullopt;
  return std::pair(*shard, path.parent_path() / (name.substr(0, begin) + name.substr(end)));
}

Range Shard::part_of(std::size_t inputs) const {
  const auto start_of = [&](std::size_t before) {
    return static_cast<std::int64_t>(divide_up(inputs * before, count));
  };
  return {start_of(number - 1), start_of(number)};
}

std::filesystem::path Shard::mark(const std::filesystem::path& path) const {
  if (is_stream(path)) return path;
  return path.parent_path() /
         fmt::format("{}.{}-of-{}{}", path.stem().string(), number, count, path.extension().string());
}

}  // namespace sigmill
