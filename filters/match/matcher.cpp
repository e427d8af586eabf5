#include "filters/match/matcher.h"

#include <sigmill/filters/core.h>

#include <algorithm>

#include "filters/match/planes.h"

namespace sigmill::match {
namespace {

/// A block is sized so that it has this many hits if every probe hits everywhere, but is no smaller than the least.
constexpr std::size_t kBlockHits = std::size_t{1} << 18;
constexpr std::size_t kLeastBlock = 1024;

std::unique_ptr<Engine> choose_engine(const Query& query, const Classes& classes, Method method) {
  if (query.probes() == 0) throw Error("there is no pattern to find");
  if (method == Method::direct) return make_direct_engine(query, classes);
  std::unique_ptr<Engine> fft = make_fft_engine(query, classes);
  if (method == Method::fft) return fft;
  std::unique_ptr<Engine> direct = make_direct_engine(query, classes);
  return std::move(direct->estimate().nanoseconds <= fft->estimate().nanoseconds ? direct : fft);
}

}  // namespace

Matcher::Matcher(Query query, Method method)
    : query_(std::move(query)),
      classes_(query_.classes()),
      engine_(choose_engine(query_, classes_, method)),
      estimate_(engine_->estimate()) {
  const std::size_t places = std::max({kBlockHits / query_.probes(), kLeastBlock, query_.longest()});
  estimate_.stride = round_up(places, estimate_.stride);
  // Room for both strands of one pattern to hit everywhere. Thousands of patterns do not all do that at once.
  const std::size_t hits = std::max(kBlockHits, 2 * estimate_.stride);
  estimate_.call_bytes += estimate_.stride + query_.longest() + hits * sizeof(Hit);
  estimate_.shared_bytes += query_.total_length() * sizeof(Symbol);
}

std::vector<Hit> Matcher::find(std::string_view text, std::size_t places) const {
  if (text.size() < query_.shortest() || places == 0) return {};
  places = std::min(places, text.size() - query_.shortest() + 1);
  text = text.substr(0, places + query_.longest() - 1);

  Buffer<std::uint8_t> classes(places + query_.longest() - 1 + kTextSlack);
  classify(text, classes_.of_byte, classes.data());
  std::fill(classes.begin() + text.size(), classes.end(), classes_.common);

  std::vector<Hit> hits;
  engine_->find(classes, places, hits);
  std::erase_if(hits, [&](const Hit& hit) { return hit.start + query_.probe(hit.probe).symbols.size() > text.size(); });
  // Engines leave ordered runs, which a merging sort is quick on.
  if (!std::ranges::is_sorted(hits)) std::ranges::stable_sort(hits);
  return hits;
}

}  // namespace sigmill::match
