// What sigmill and the reference program send each other: one request on a pipe, and one answer. The two come from
// one build, so numbers travel as they lie in memory.
#pragma once

#include <cstdio>
#include <functional>
#include <map>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

/// One stage's work on one whole item.
struct Request {
  std::string stage;
  Layout layout;
  bool single = false;          ///< Sigmill works in single precision, so the reference is timed in it too.
  std::uint64_t max_bytes = 0;  ///< What the reference may allocate.

  /// The options that were given or have a default. A flag is there only if set, a choice has its first name, and a
  /// path stands for its file's content. "given" lists those that the user gave.
  std::map<std::string, std::vector<std::string>> texts;
  /// A size is two numbers, across and down; a signal runs across. A matrix is its width, its channels and its values.
  /// "frame t", "frame z" and "frame c" hold the index along that axis of each page in `samples`.
  std::map<std::string, std::vector<double>> numbers;

  Array samples;
  Array second;  ///< For a stage with two inputs.
  std::optional<std::size_t> second_alpha;
  std::string symbols;  ///< A sequence's records, end to end.
  std::vector<std::int64_t> record_starts;
  Strings record_names;

  bool is_image() const { return layout.kind == Kind::image; }
  bool has(const std::string& name) const { return texts.contains(name) || numbers.contains(name); }
  const std::string& text(const std::string& name) const { return texts.at(name).back(); }
  double number(const std::string& name, std::size_t index = 0) const { return numbers.at(name).at(index); }
  std::size_t count(const std::string& name, std::size_t index = 0) const {
    return static_cast<std::size_t>(number(name, index));
  }
};

struct Answer {
  std::string error;   ///< If there is one, the rest means nothing.
  std::string name;    ///< "OpenCV 4.6.0", or "the definition".
  std::string method;  ///< How the values were made, and why if by the definition.
  std::string timed;   ///< What `seconds` covers.
  double seconds = 0;
  double decibels_per_decade = 0;  ///< 10 or 20 if the values are decibels.

  std::vector<Column> columns;  ///< If there are any, the result is `table`, and else `samples`.
  Table table;
  Array samples;
};

enum class Direction { send, receive };

/// Throws Error if the other side has gone, or is from another release.
void transfer(std::FILE* pipe, Direction direction, Request& request);
void transfer(std::FILE* pipe, Direction direction, Answer& answer);

double seconds_taken(const std::function<void()>& work);

/// How both sides are timed: the least that `run` returns in up to three calls, and in one if it is slow.
double best_seconds(const std::function<double()>& run);

}  // namespace sigmill
