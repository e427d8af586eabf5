// The reference of `match`. The mismatches at every position are a sum of correlations, one for each class of text
// symbols: where the text has one, against where the pattern refuses it (Fischer and Paterson 1974).
#include <cmath>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/patterns.h"
#include "pipeline/verify/reference/records.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

struct Hit {
  std::size_t record;
  std::size_t start;  // In its record, from 0.
  std::size_t pattern;
  bool reverse;
  std::int64_t mismatches;

  auto operator<=>(const Hit&) const = default;
};

class Search {
 public:
  explicit Search(const Request& request)
      : request_(request), patterns_(patterns_of(request)), counts_(patterns_.size()) {
    std::size_t longest = 0;
    for (const Pattern& pattern : patterns_) longest = std::max(longest, pattern.accepts.size());
    for (const std::string_view record : records_) {
      starts_.push_back(text_.size());
      text_ += record;
      if (circular_) text_ += record.substr(0, longest - 1);
    }
    for (const char symbol : text_) in_text_.set(static_cast<unsigned char>(symbol));
  }

  Answer run() {
    Answer answer{.name = fftw_name(),
                  .method = "mismatches counted by correlation in double precision",
                  .timed = "a search for each pattern and strand, with FFTW_ESTIMATE plans"};
    const bool both_strands = request_.text("alphabet") == "dna" && !request_.has("only-positive-strand");
    answer.seconds = best_seconds([&] {
      hits_.clear();
      std::ranges::fill(counts_, 0);
      return seconds_taken([&] {
        for (std::size_t pattern = 0; pattern < patterns_.size(); ++pattern) {
          search(pattern, false);
          if (both_strands) search(pattern, true);
        }
        std::sort(hits_.begin(), hits_.end());
      });
    });
    only_counts_ ? list_counts(answer) : list_hits(answer);
    return answer;
  }

 private:
  /// What a text symbol costs at each position. Where no mismatch is allowed, one costs more than `allowed`.
  std::vector<double> costs_of(char symbol, const Pattern& pattern, bool reverse, double allowed) const {
    const std::size_t length = pattern.accepts.size();
    const std::size_t head = request_.count("exact-start");
    const std::size_t tail = request_.count("exact-end");
    const auto byte = static_cast<unsigned char>(reverse ? partner_of(symbol) : symbol);
    std::vector<double> costs(length);
    for (std::size_t j = 0; j < length; ++j) {
      if (!pattern.accepts[j][byte]) costs[j] = j < head || length - j <= tail ? allowed + 1 : 1;
    }
    if (reverse) std::ranges::reverse(costs);
    return costs;
  }

  void search(std::size_t index, bool reverse) {
    constexpr double kBytesPerCost = 100;  // With the spectrum of a block several patterns long.
    const std::size_t length = patterns_[index].accepts.size();
    if (length > text_.size()) return;
    const double allowed = std::min(request_.number("max-mismatch"), static_cast<double>(length));
    std::vector<std::vector<double>> kernels;
    std::vector<std::size_t> class_of(in_text_.size());
    for (std::size_t byte = 0; byte < in_text_.size(); ++byte) {
      if (!in_text_[byte]) continue;
      expect_memory(request_, kBytesPerCost * static_cast<double>(length * (kernels.size() + 3)));
      std::vector<double> costs = costs_of(static_cast<char>(byte), patterns_[index], reverse, allowed);
      class_of[byte] = std::ranges::find(kernels, costs) - kernels.begin();
      if (class_of[byte] == kernels.size()) kernels.push_back(std::move(costs));
    }
    const auto fill = [&](std::size_t kind, std::size_t first, std::span<double> block) {
      for (std::size_t i = 0; i < block.size(); ++i) {
        block[i] = static_cast<double>(class_of[static_cast<unsigned char>(text_[first + i])] == kind);
      }
    };
    const auto take = [&](std::size_t first, std::span<double> costs) {
      for (std::size_t i = 0; i < costs.size(); ++i) {
        if (costs[i] < allowed + 0.5) add_hit(first + i, index, reverse, std::llround(costs[i]));
      }
    };
    correlate_by_fftw<double>(kernels, text_.size() - length + 1, fill, take);
  }

  void add_hit(std::size_t position, std::size_t pattern, bool reverse, std::int64_t mismatches) {
    constexpr std::size_t kRowBytes = 256;
    const std::size_t record = std::ranges::upper_bound(starts_, position) - starts_.begin() - 1;
    const std::size_t start = position - starts_[record];
    const std::size_t room = records_[record].size();
    const std::size_t length = patterns_[pattern].accepts.size();
    if (circular_ ? start >= room || length > room : start + length > room) return;
    ++counts_[pattern];
    if (only_counts_) return;
    expect_memory(request_, static_cast<double>(hits_.size() * (kRowBytes + 3 * length)));
    hits_.push_back({record, start, pattern, reverse, mismatches});
  }

  static void add_column(Answer& answer, const char* name, Table::Cells cells) {
    answer.columns.push_back({name, static_cast<ColumnType>(cells.index())});
    answer.table.columns.push_back(std::move(cells));
  }

  void list_counts(Answer& answer) const {
    Strings names;
    for (const Pattern& pattern : patterns_) names.push_back(pattern.name);
    add_column(answer, "patternName", std::move(names));
    add_column(answer, "count", counts_);
  }

  void list_hits(Answer& answer) const {
    Strings records, names, typed, strands, matched;
    std::vector<std::int64_t> starts, ends, mismatches;
    const auto offset = static_cast<std::int64_t>(request_.layout.axis.origin);
    for (const Hit& hit : hits_) {
      const Pattern& pattern = patterns_[hit.pattern];
      std::string text = text_.substr(starts_[hit.record] + hit.start, pattern.accepts.size());
      if (hit.reverse) {
        std::ranges::reverse(text);
        std::ranges::transform(text, text.begin(), partner_of);
        const std::string_view record = records_[hit.record];
        if (record.find_first_of("Tt") == std::string_view::npos &&
            record.find_first_of("Uu") != std::string_view::npos) {
          for (char& base : text) base = base == 'T' ? 'U' : base == 't' ? 'u' : base;
        }
      }
      records.push_back(request_.record_names[hit.record]);
      names.push_back(pattern.name);
      typed.push_back(pattern.typed);
      strands.push_back(hit.reverse ? "-" : "+");
      starts.push_back(static_cast<std::int64_t>(hit.start + 1) + offset);
      ends.push_back(static_cast<std::int64_t>(hit.start + text.size()) + offset);
      matched.push_back(text);
      mismatches.push_back(hit.mismatches);
    }
    add_column(answer, "seqID", std::move(records));
    add_column(answer, "patternName", std::move(names));
    add_column(answer, "pattern", std::move(typed));
    add_column(answer, "strand", std::move(strands));
    add_column(answer, "start", std::move(starts));
    add_column(answer, "end", std::move(ends));
    const bool hidden = request_.has("hide-matched") || request_.has("bed") || request_.has("gtf");
    if (!hidden) add_column(answer, "matched", std::move(matched));
    add_column(answer, "mismatches", std::move(mismatches));
  }

  const Request& request_;
  std::vector<std::string_view> records_ = records_of(request_);
  bool circular_ = request_.has("circular");
  bool only_counts_ = request_.has("count");
  std::vector<Pattern> patterns_;
  std::vector<std::int64_t> counts_;
  std::string text_;  // The records end to end, each circle followed by its own start.
  std::vector<std::size_t> starts_;
  ByteSet in_text_;
  std::vector<Hit> hits_;
};

}  // namespace

Answer match(const Request& request) { return Search(request).run(); }

}  // namespace sigmill::reference
