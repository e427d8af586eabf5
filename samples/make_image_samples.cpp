// Makes the inputs of the imaging recipes from formulas and a seeded generator: make_image_samples FOLDER.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <random>

#include "io/formats/formats.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

/// Uniform in [0, 1). The standard fixes the engine's output, but not its distributions'.
double uniform(std::mt19937& random) { return static_cast<double>(random()) / 0x1p32; }

/// Writes grey pages of `value(x, y, page)`.
template <class Value>
void write_pages(const fs::path& path, int width, int height, Depth depth, const PageAxes& axes, Value value) {
  const Layout layout{.kind = Kind::image,
                      .length = height,
                      .width = std::size_t(width),
                      .type = SampleType::f64,
                      .depth = depth,
                      .computed = true,
                      .page_axes = axes};
  OutputFile file(path);
  const auto writer = find_format(path.extension().string().substr(1))->make_writer(file, {});
  for (int page = 0; page < count_pages(axes); ++page) {
    Array rows(layout.type, height, width, 1);
    for (int at = 0; at < width * height; ++at) rows.samples<double>()[at] = value(at % width, at / width, page);
    writer->begin({.layout = layout, .page = page, .pages = count_pages(axes)});
    writer->write(std::move(rows));
    writer->end();
  }
  writer->finish();
  file.close();
}

struct Blob {
  double x, y, radius, level;
};

/// None touches another, or comes near an edge.
std::vector<Blob> scatter(std::mt19937& random, std::size_t count, int width, int height, double radius) {
  std::vector<Blob> blobs;
  while (blobs.size() < count) {
    const Blob blob{3 * radius + (width - 6 * radius) * uniform(random),
                    3 * radius + (height - 6 * radius) * uniform(random), radius * (0.7 + 0.3 * uniform(random)),
                    0.6 + 0.4 * uniform(random)};
    const auto is_near = [&](const Blob& other) { return std::hypot(blob.x - other.x, blob.y - other.y) < 3 * radius; };
    if (std::ranges::none_of(blobs, is_near)) blobs.push_back(blob);
  }
  return blobs;
}

/// A `power` of 2 makes stars, and a higher one bodies with edges.
double light_of(const std::vector<Blob>& blobs, double x, double y, double power) {
  double sum = 0;
  for (const Blob& blob : blobs)
    sum += blob.level * std::exp(-std::pow(std::hypot(x - blob.x, y - blob.y) / blob.radius, power));
  return sum;
}

void make_nuclei(const fs::path& path, int count) {
  std::mt19937 random(count);
  const std::vector<Blob> nuclei = scatter(random, count, 128, 96, 7);
  write_pages(path, 128, 96, Depth::u8, {}, [&](int x, int y, int) {
    return uniform(random) < 0.002 ? 255 : 15 + 170 * light_of(nuclei, x, y, 6) + 16 * uniform(random);
  });
}

/// Four time points that drift by 1.5 and −0.75 pixels each. The second channel brightens.
void make_drift(const fs::path& path) {
  std::mt19937 random(7);
  const std::vector<Blob> nuclei = scatter(random, 6, 64, 56, 4);
  write_pages(path, 64, 56, Depth::u8, {{.name = AxisName::t, .size = 4}, {.name = AxisName::c, .size = 2}},
              [&](int x, int y, int page) {
                const int time = page / 2;
                const auto light = [&](double power) {
                  return light_of(nuclei, x - 1.5 * time, y + 0.75 * time, power);
                };
                return 20 + 6 * uniform(random) + (page % 2 == 0 ? 170 * light(4) : 40 * time * light(1));
              });
}

/// Five frames of stars that wander, with hot pixels, dark corners and one satellite; and a dark and a flat for them.
void make_night(const fs::path& folder) {
  std::mt19937 random(8);
  const std::vector<Blob> stars = scatter(random, 18, 64, 48, 1.8);
  const auto dark = [](int x, int y, int) { return (7 * x + 13 * y * y) % 97 == 5 ? 9000.0 : 500; };
  const auto gain = [](int x, int y) { return 1 - std::pow(std::hypot(x - 32, y - 24) / 60, 2); };
  write_pages(folder / "dark.fits", 64, 48, Depth::u16, {}, dark);
  write_pages(folder / "flat.fits", 64, 48, Depth::u16, {},
              [&](int x, int y, int) { return dark(x, y, 0) + 20000 * gain(x, y); });
  for (int frame = 0; frame < 5; ++frame) {
    write_pages(folder / fmt::format("light-{}.fits", frame + 1), 64, 48, Depth::u16, {}, [&](int x, int y, int) {
      const double sky = 1000 + 4000 * light_of(stars, x - 1.2 * frame, y - 0.5 * frame, 2) +
                         (frame == 2 && y == 10 + x / 3 ? 3000 : 0);
      return dark(x, y, 0) + sky * gain(x, y) + 150 * uniform(random);
    });
  }
}

void make_stripes(const fs::path& path) {
  std::mt19937 random(9);
  const std::vector<Blob> grains = scatter(random, 9, 128, 96, 7);
  write_pages(path, 128, 96, Depth::u8, {}, [&](int x, int y, int) {
    return 70 + 110 * light_of(grains, x, y, 4) + 30 * std::sin(2 * std::numbers::pi * (x / 8.0 + y / 16.0));
  });
}

/// Lines of made-up letters on paper that darkens towards the spine.
void make_page(const fs::path& path) {
  std::mt19937 random(10);
  std::vector<std::uint32_t> letters(20 * 8);
  std::ranges::generate(letters, [&] { return random() % 6 == 0 ? 0 : static_cast<std::uint32_t>(random()); });
  write_pages(path, 160, 112, Depth::u8, {}, [&](int x, int y, int) {
    const bool in_letter = x >= 8 && x < 152 && x % 8 < 6 && y % 14 >= 4 && y % 14 < 12;
    const bool ink = in_letter && (letters[y / 14 * 20 + x / 8] >> ((y % 14 - 4) / 2 * 3 + x % 8 / 2) & 1) != 0;
    return (235 - 170 * std::exp(-x / 45.0)) * (ink ? 0.4 : 1) + 6 * uniform(random);
  });
}

}  // namespace
}  // namespace sigmill

int main(int argc, char** argv) try {
  const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
  sigmill::make_nuclei(folder / "nuclei-1.png", 4);
  sigmill::make_nuclei(folder / "nuclei-2.png", 9);
  sigmill::make_drift(folder / "drift.tif");
  sigmill::make_night(folder);
  sigmill::make_stripes(folder / "stripes.png");
  sigmill::make_page(folder / "page.png");
} catch (const std::exception& error) {
  std::fprintf(stderr, "make_image_samples: %s\n", error.what());
  return 1;
}
