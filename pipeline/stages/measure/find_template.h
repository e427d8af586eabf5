// The template of `find`, and how it meets an input: as a row or a picture, at which rate, in which channels.
#pragma once

#include <memory>
#include <mutex>

#include "filters/correlation/scorer.h"
#include "pipeline/options/matrix.h"
#include "pipeline/options/settings.h"
#include "pipeline/stages/sound/spooled.h"

namespace sigmill {

/// One for a whole run. Threads can share it.
class FindTemplate {
 public:
  /// Throws Error if --template is constant.
  FindTemplate(const Settings& settings, std::shared_ptr<const Matrix> matrix);

  const Matrix& matrix() const { return matrix_; }

  /// Some of its pixels are transparent, and do not count.
  bool has_holes() const { return has_holes_; }

  /// Throws Error if the two do not go together. It is quick, however large the template.
  SearchDesign design_for(const Layout& input, LinearMethod method) const;

  /// The last one is kept, because recordings of other lengths mostly have the same design.
  std::shared_ptr<const TemplateScorer> scorer_for(const SearchDesign& design, Kind kind);

  /// Reads the planes of a signal's template, of which a design has so many.
  ReadPlane planes(std::size_t count) const;

 private:
  std::size_t channels_for(Kind kind) const;

  std::shared_ptr<const Matrix> loaded_;
  const Matrix& matrix_;
  bool has_holes_ = false;
  std::mutex mutex_;
  std::shared_ptr<const TemplateScorer> latest_;
};

}  // namespace sigmill
