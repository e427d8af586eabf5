#include "filters/measure/trend.h"

#include <algorithm>
#include <cmath>

#include "filters/rank/order.h"

namespace sigmill {
namespace {

/// Merges until one side or the room ends, and drops from all three what was used. Gives the inversions among the
/// values taken from the right and those on the left, where `unread` more follow.
template <class T>
long double merge_counting(std::span<const T>& left, std::span<const T>& right, std::span<T>& room,
                           std::uint64_t unread = 0) {
  std::size_t i = 0;
  std::size_t j = 0;
  std::uint64_t inversions = 0;
  while (i < left.size() && j < right.size() && i + j < room.size()) {
    const std::size_t inverted = right[j] < left[i];
    room[i + j] = std::min(left[i], right[j]);
    inversions += inverted * (left.size() - i);
    j += inverted;
    i += 1 - inverted;
  }
  left = left.subspan(i);
  right = right.subspan(j);
  room = room.subspan(i + j);
  return inversions + static_cast<long double>(unread) * j;
}

/// A stretch of the store, read through a buffer.
template <class T>
struct StoredRun {
  std::uint64_t next;
  std::uint64_t unread;
  std::span<T> buffer;
  std::span<const T> at_hand;

  /// False at its end.
  bool refill(const ByteStore& store) {
    if (at_hand.empty() && unread > 0) {
      const std::span<T> piece = buffer.first(std::min<std::uint64_t>(unread, buffer.size()));
      store.read(next * sizeof(T), std::as_writable_bytes(piece));
      next += piece.size();
      unread -= piece.size();
      at_hand = piece;
    }
    return !at_hand.empty();
  }
};

}  // namespace

template <class T>
void Trend<T>::add(std::span<const T> values) {
  for (const T value : values) {
    if (values_.size() == run_) store_run();
    values_.push_back(value);
  }
}

template <class T>
void Trend<T>::sort_run() {
  spare_.resize(values_.size());
  for (std::size_t length = 1; length < values_.size(); length *= 2) {
    std::span<T> room = spare_;
    for (std::span<const T> rest = values_; !rest.empty(); rest = rest.last(room.size())) {
      std::span<const T> left = rest.first(std::min(length, rest.size()));
      std::span<const T> right = rest.subspan(left.size(), std::min(length, rest.size() - left.size()));
      inversions_ += merge_counting(left, right, room);
      const std::span<const T> tail = left.empty() ? right : left;
      std::ranges::copy(tail, room.begin());
      room = room.subspan(tail.size());
    }
    std::swap(values_, spare_);
  }
}

template <class T>
void Trend<T>::store_run() {
  sort_run();
  store_.write(stored_ * sizeof(T), std::as_bytes(std::span(values_)));
  stored_ += values_.size();
  values_.clear();
}

/// Merges `left` values at `from` with the `right` after them, into `to`.
template <class T>
void Trend<T>::merge_stored(std::uint64_t from, std::uint64_t to, std::uint64_t left, std::uint64_t right) {
  StoredRun<T> early{from, left, std::span(values_).first(run_)};
  StoredRun<T> late{from + left, right, std::span(values_).last(run_)};
  const auto write = [&](std::span<const T> piece) {
    store_.write(to * sizeof(T), std::as_bytes(piece));
    to += piece.size();
  };
  while (early.refill(store_) && late.refill(store_)) {
    std::span<T> room = spare_;
    inversions_ += merge_counting(early.at_hand, late.at_hand, room, early.unread);
    write(std::span(spare_).first(spare_.size() - room.size()));
  }
  for (StoredRun<T>* rest : {&early, &late}) {
    for (; rest->refill(store_); rest->at_hand = {}) write(rest->at_hand);
  }
}

template <class T>
void Trend<T>::count_ties(std::span<const T> sorted) {
  for (const T value : sorted) {
    if (value != last_) equal_to_last_ = 0;
    tied_pairs_ += equal_to_last_++;
    last_ = value;
  }
}

template <class T>
double Trend<T>::finish() {
  const std::uint64_t count = stored_ + values_.size();
  if (stored_ == 0) {
    sort_run();
    count_ties(values_);
  } else {
    store_run();
    values_ = std::vector<T>();
    values_.resize(2 * run_);
    spare_.resize(run_);
    std::uint64_t from = 0;  // The store's two halves take turns.
    for (std::uint64_t length = run_; length < count; length *= 2, from = count - from) {
      for (std::uint64_t at = 0; at < count; at += 2 * length) {
        const std::uint64_t left = std::min(length, count - at);
        merge_stored(from + at, count - from + at, left, std::min(length, count - at - left));
      }
    }
    for (StoredRun<T> all{from, count, spare_}; all.refill(store_); all.at_hand = {}) count_ties(all.at_hand);
  }
  const long double pairs = count * (count - 1.0L) / 2;
  const long double untied = pairs - tied_pairs_;
  return untied > 0 ? static_cast<double>((untied - 2 * inversions_) / std::sqrt(pairs * untied)) : NAN;
}

#define SIGMILL_TREND(T) template class Trend<T>;
SIGMILL_RANKED_TYPES(SIGMILL_TREND)

}  // namespace sigmill
