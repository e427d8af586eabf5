#include "pipeline/api/result_axes.h"

#include <algorithm>

#include "io/npy/shape.h"

namespace sigmill {

std::vector<ResultAxis> result_axes(const Header& header, std::int64_t pages, std::int64_t rows) {
  using Role = ResultAxis::Role;
  const Layout& layout = header.layout;
  const bool spectrogram = layout.kind == Kind::spectrogram;
  const NpyShape shape = npy_shape(layout, spectrogram ? "" : std::string_view(header.npy_axes), pages, rows);
  std::vector<ResultAxis> axes;
  axes.reserve(shape.pages.size() + 3);
  for (const PageAxis& axis : shape.pages) axes.push_back({Role::pages, static_cast<std::size_t>(axis.size)});
  if (shape.rows) axes.push_back({Role::rows, *shape.rows});
  if (shape.width || spectrogram) axes.push_back({Role::width, layout.width});
  if (shape.channels) axes.push_back({Role::channels, *shape.channels});
  if (spectrogram || (header.npy_axes == "ct" && layout.kind != Kind::image)) {
    std::reverse(axes.begin() + std::ssize(shape.pages), axes.end());
  }
  return axes;
}

}  // namespace sigmill
