// Makes the inputs in samples/ from formulas and a seeded generator: make_samples FOLDER.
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

constexpr double kTurn = 2 * std::numbers::pi;
constexpr int kRate = 16'000;

/// Uniform in [0, 1). The standard fixes the engine's output, but not its distributions'.
double uniform(std::mt19937& random) { return static_cast<double>(random()) / 0x1p32; }

/// Writes `value(row, column, channel)` in the format that the path's extension names.
template <class Value>
void write_array(const fs::path& path, Layout layout, Value value) {
  layout.type = SampleType::f64;
  layout.computed = true;
  Array array(layout.type, *layout.length, layout.width, layout.channels);
  double* sample = array.samples<double>().data();
  for (int row = 0; row < *layout.length; ++row) {
    for (std::size_t i = 0; i < layout.row_samples(); ++i) {
      *sample++ = value(row, static_cast<int>(i / layout.channels), static_cast<int>(i % layout.channels));
    }
  }
  OutputFile file(path);
  const auto writer = find_format(path.extension().string().substr(1))->make_writer(file, {});
  writer->begin({.layout = layout});
  writer->write(std::move(array));
  writer->end();
  writer->finish();
  file.close();
}

/// Writes `value(seconds)` as 16-bit mono.
template <class Value>
void write_sound(const fs::path& path, double seconds, Value value) {
  const Layout layout{.length = static_cast<std::int64_t>(seconds * kRate),
                      .depth = Depth::i16,
                      .audio = true,
                      .axis = {.steps = kRate, .unit = "s"}};
  write_array(path, layout, [&](int frame, int, int) { return value(static_cast<double>(frame) / kRate); });
}

/// Four plucked notes over a 50 Hz hum, with clicks.
void make_notes(const fs::path& path) {
  std::mt19937 random(1);
  write_sound(path, 2, [&](double time) {
    constexpr double kPitches[] = {440, 550, 660, 880};
    const double since = std::fmod(time, 0.5);
    const double phase = kTurn * kPitches[static_cast<int>(time * 2)] * since;
    const double note = 0.4 * std::exp(-7 * since) * (std::sin(phase) + 0.3 * std::sin(2 * phase));
    return uniform(random) < 0.001 ? 0.9 : note + 0.02 * std::sin(kTurn * 50 * time);
  });
}

/// A room's impulse response: the direct sound, then noise that dies away.
void make_room(const fs::path& path) {
  std::mt19937 random(2);
  write_sound(path, 0.5,
              [&](double time) { return time == 0 ? 0.6 : 0.04 * (uniform(random) - 0.5) * std::exp(-12 * time); });
}

/// A sweep of one second from 0 to 8 kHz, and its recording in a room: 5 ms late, with an echo 25 ms after that.
void make_sweeps(const fs::path& folder) {
  const auto sweep = [](double time) { return time < 0 || time >= 1 ? 0 : 0.5 * std::sin(kTurn * 4000 * time * time); };
  write_sound(folder / "sweep.wav", 1, sweep);
  write_sound(folder / "sweep-heard.wav", 1.1,
              [&](double time) { return 0.8 * sweep(time - 0.005) + 0.3 * sweep(time - 0.03); });
}

/// A shaft at 30 Hz, whose bearing has a pit that is struck 87 times a second, and rings at 3 kHz.
void make_bearing(const fs::path& path) {
  std::mt19937 random(9);
  write_sound(path, 1, [&](double time) {
    const double since = std::fmod(time, 1.0 / 87);
    const double ring = 0.1 * std::exp(-600 * since) * std::sin(kTurn * 3000 * since);
    return 0.5 * std::sin(kTurn * 30 * time) + ring + 0.05 * (uniform(random) - 0.5);
  });
}

/// A sun over striped hills, with a tenth of the pixels black or white.
void make_hills(const fs::path& path) {
  std::mt19937 random(3);
  const Layout layout{
      .kind = Kind::image, .length = 200, .width = 320, .channels = 3, .depth = Depth::u8, .colour = Colour::rgb};
  double fault = 0;
  write_array(path, layout, [&](int y, int x, int channel) {
    if (channel == 0) fault = uniform(random);
    if (fault < 0.1) return fault < 0.05 ? 0.0 : 255.0;
    const auto colour = [&](double red, double green, double blue) { return std::array{red, green, blue}[channel]; };
    const double below_ridge = y - 150 - 20 * std::cos(x / 45.0);
    if (below_ridge > 0) return static_cast<int>(below_ridge / 9) % 2 == 0 ? colour(40, 120, 70) : colour(90, 160, 80);
    if (y > 120 + 18 * std::sin(x / 30.0)) return colour(60, 90, 120);
    return std::hypot(x - 220, y - 60) < 30 ? colour(255, 210, 80) : colour(90 + y, 150 + y / 3.0, 235 - y / 2.0);
  });
}

/// Spots under light that falls off to one side, with noise and hot pixels.
void make_cells(const fs::path& path, int spots) {
  std::mt19937 random(spots);
  write_array(path, {.kind = Kind::image, .length = 96, .width = 128, .depth = Depth::u8}, [&](int y, int x, int) {
    double level = 30 + 0.7 * x + 6 * uniform(random);
    for (int spot = 0; spot < spots; ++spot) {
      const int row = spot / 4;
      level +=
          70 *
          std::exp(-(std::pow(x - 18 - spot % 4 * 28 - row * 3, 2) + std::pow(y - 18 - row * 26 - spot % 3 * 4, 2)) /
                   8);
    }
    return uniform(random) < 0.002 ? 255 : level;
  });
}

/// Writes `value(x, y, z)` as a z-stack of 8 bits, whose voxels are 0.1 by 0.1 by 0.2 micrometres.
template <class Value>
void write_volume(const fs::path& path, int side, int depth, Value value) {
  const Axis across{.span = 0.1, .unit = "um"};
  Header header{.pages = depth};
  header.layout = {.kind = Kind::image,
                   .length = side,
                   .width = static_cast<std::size_t>(side),
                   .type = SampleType::u8,
                   .depth = Depth::u8,
                   .axis = across,
                   .across = across,
                   .page_axes = {{.name = AxisName::z, .size = depth, .scale = {.span = 0.2, .unit = "um"}}}};
  OutputFile file(path);
  const auto writer = find_format("tif")->make_writer(file, {});
  for (int z = 0; z < depth; ++z) {
    Array plane(SampleType::u8, side, side, 1);
    for (int i = 0; i < side * side; ++i)
      plane.samples<std::uint8_t>()[i] = static_cast<std::uint8_t>(std::lround(value(i % side, i / side, z)));
    header.page = z;
    writer->begin(header);
    writer->write(std::move(plane));
    writer->end();
  }
  writer->finish();
  file.close();
}

/// Five beads in noise and hot voxels, of which the lens blurs the last two into one; and that blur.
void make_beads(const fs::path& folder) {
  const auto blur = [](int x, int y, int z) { return std::exp(-(x * x + y * y) / 12.5 - z * z / 4.5); };
  write_volume(folder / "beads-psf.tif", 17, 9, [&](int x, int y, int z) { return 255 * blur(x - 8, y - 8, z - 4); });
  std::mt19937 random(5);
  write_volume(folder / "beads.tif", 48, 16, [&](int x, int y, int z) {
    constexpr int kBeads[][3] = {{10, 11, 4}, {35, 9, 10}, {11, 36, 11}, {30, 32, 7}, {35, 32, 7}};
    double level = 4 + 4 * uniform(random);
    for (const auto& bead : kBeads) level += 160 * blur(x - bead[0], y - bead[1], z - bead[2]);
    return uniform(random) < 0.001 ? 255 : level;
  });
}

/// A galaxy in noise, crossed by a satellite's trail in another place in each frame.
void make_sky(const fs::path& path, int frame) {
  std::mt19937 random(frame);
  write_array(path, {.kind = Kind::image, .length = 48, .width = 64, .depth = Depth::u8}, [&](int y, int x, int) {
    const double galaxy = 140 * std::exp(-std::hypot((x - 32) / 12.0, (y - 24) / 5.0));
    return y == x / 4 + 6 * frame ? 255 : 20 + galaxy + 24 * uniform(random);
  });
}

/// A day's temperature every five minutes, with noise, three spikes and a gap.
void make_sensor_log(const fs::path& path) {
  std::mt19937 random(5);
  std::string text = "time,temperature\n";
  for (int row = 0; row < 288; ++row) {
    const double degrees = 18 - 5 * std::cos(kTurn * row / 288) + 0.4 * (uniform(random) - 0.5);
    const std::string cell = row == 150 ? "" : row % 97 == 40 ? "85.00" : fmt::format("{:.2f}", degrees);
    text += fmt::format("2024-06-01T{:02}:{:02}:00,{}\n", row / 12, row % 12 * 5, cell);
  }
  OutputFile(path).write(text);
}

/// Two tickers' weekdays, the newest first; a logger that wakes unevenly; and coverage with a deletion.
void make_uneven_series(const fs::path& folder) {
  std::mt19937 random(6);
  std::string prices = "date,ticker,close,volume\n";
  for (int day = 59; day >= 0; --day) {
    for (int ticker = 0; ticker < 2 && day % 7 < 5; ++ticker) {
      const double close = (ticker == 0 ? 20 + 0.1 * day : 300 - day) + 2 * uniform(random);
      prices += fmt::format("2024-{:02}-{:02},{},{:.2f},{}\n", 1 + day / 31, 1 + day % 31,
                            ticker == 0 ? "ACME" : "ZETA", close, 100 * (1000 + random() % 9000));
    }
  }
  OutputFile(folder / "tickers.csv").write(prices);

  std::string log = "Greenhouse 2\nDate;Time;Temp (\u00B0C)\n";
  for (int minute = 3, row = 0; minute < 1440; minute += 5 + static_cast<int>(random() % 20), ++row) {
    const double degrees = 18 - 5 * std::cos(kTurn * minute / 1440) + 0.4 * uniform(random);
    std::string cell = row % 31 == 7 ? "-9999" : fmt::format("{:.1f}", row % 50 == 20 ? 85 : degrees);
    std::ranges::replace(cell, '.', ',');
    log += fmt::format("15.06.2024;{:02}:{:02};{}\n", minute / 60, minute % 60, cell);
  }
  OutputFile(folder / "logger.csv").write(log);

  std::string coverage;
  for (const int record : {1, 2}) {
    for (int start = 0, end = 0; start < 30'000 / record; start = end) {
      end = start + 100 * (1 + static_cast<int>(random() % 6));
      const bool deleted = record == 1 && start >= 12'000 && start < 17'000;
      coverage += fmt::format("chr{}\t{}\t{}\t{}\n", record, start, end, (deleted ? 7 : 22) + random() % 17);
    }
  }
  OutputFile(folder / "coverage.bedgraph").write(coverage);
}

/// A bird's call, a noisy dawn in which it sounds three times, and a camera's quiet take of that from 1.25 s on.
void make_calls(const fs::path& folder) {
  const auto call = [](double time) {
    if (time < 0 || time >= 0.2) return 0.0;
    return std::pow(std::sin(kTurn * time / 0.4), 2) * std::sin(kTurn * time * (1500 + 6000 * time));
  };
  std::mt19937 random(5);
  std::vector<double> dawn(3 * kRate);
  for (std::size_t frame = 0; frame < dawn.size(); ++frame) {
    const double time = static_cast<double>(frame) / kRate;
    dawn[frame] =
        0.3 * (uniform(random) - 0.5) + 0.1 * call(time - 0.4) + 0.3 * call(time - 1.5) + 0.06 * call(time - 2.35);
  }
  const auto heard = [&](double time) { return dawn[std::lround(time * kRate)]; };
  write_sound(folder / "call.wav", 0.2, [&](double time) { return 0.8 * call(time); });
  write_sound(folder / "dawn.wav", 3, heard);
  write_sound(folder / "camera.wav", 1,
              [&](double time) { return 0.2 * heard(time + 1.25) + 0.05 * (uniform(random) - 0.5); });
}

/// Random bases with EcoRI and BglI sites planted at 1001, 2501 and 4001.
void make_plasmid(const fs::path& path) {
  std::mt19937 random(4);
  std::string bases(5000, ' ');
  for (char& base : bases) base = "ACGT"[random() % 4];
  bases.replace(1000, 6, "GAATTC").replace(2500, 11, "GCCATATAGGC").replace(4000, 6, "GAATTC");
  std::string text = ">plasmid random bases with planted sites\n";
  for (std::size_t start = 0; start < bases.size(); start += 70) text += bases.substr(start, 70) + "\n";
  OutputFile(path).write(text);
}

/// Two small genomes, primers that bind to them, a tandem repeat, an assembly, and reads.
void make_dna_recipes(const fs::path& folder) {
  std::mt19937 random(5);
  const auto draw = [&](std::size_t count, std::string_view from) {
    std::string bases(count, ' ');
    for (char& base : bases) base = from[random() % from.size()];
    return bases;
  };
  const auto save = [&](const std::string& name, const std::string& bases) {
    std::string text = ">" + name + " random bases with planted features\n";
    for (std::size_t start = 0; start < bases.size(); start += 100) text += bases.substr(start, 100) + "\n";
    OutputFile(folder / (name + ".fa")).write(text);
  };
  // A leading strand is rich in G. The terminus is at 4,000 and the origin at 14,000.
  std::string first = draw(4000, "AACCGGGTT");
  first += draw(10'000, "AACCCGGTT");
  first += draw(6000, "AACCGGGTT");
  save("genome-a", first.replace(2000, 20, "AGAGTTTGATCCTGGCTCAG").replace(3480, 19, "AAGTCGTAACAAGGTAACC"));
  // One primer binds with a mismatch, and the other not at all, for its mismatch is at the 3' end.
  save("genome-b",
       draw(3000, "ACGT").replace(500, 20, "AGAGTCTGATCATGGCTCAG").replace(1980, 19, "CAGTCGTAACAAGGTAACC"));
  OutputFile(folder / "primers.fa").write(">27F\nAGAGTTTGATCMTGGCTCAG\n>1492R\nGGTTACCTTGTTACGACTT\n");

  // Thirty copies of 171 bases, a tenth of them drawn again.
  const std::string unit = draw(171, "ACGT");
  std::string repeat;
  while (repeat.size() < 30 * unit.size())
    repeat += random() % 10 == 0 ? "ACGT"[random() % 4] : unit[repeat.size() % unit.size()];
  save("satellite", repeat);

  // Telomeres at both ends and two gaps. A guide's target lies at 201, and copies with a bulge at 601 and 1001.
  std::string telomere;
  while (telomere.size() < 60) telomere += "CCCTAA";
  std::string assembly = draw(2000, "ACGT").replace(0, 60, telomere);
  for (std::size_t place = 1940; place < 2000; place += 6) assembly.replace(place, 6, "TTAGGG");
  assembly.replace(200, 23, "GACGCATAAAGATGAGACGCTGG").replace(600, 24, "GACGCATAACAGATGAGACGCAGG");
  assembly.replace(1000, 22, "CCTGCGTCTCTCTTTATGCGAC").replace(400, 100, 100, 'N').replace(1500, 25, 25, 'N');
  save("assembly", assembly);

  // Each read starts with a barcode, of which one has lost a base and one is unknown. Every second has an adapter.
  std::string reads;
  int number = 0;
  for (const std::string barcode : {"AAGAAAGTTGTCGGTG", "TCGATTCCGTTTGTAG", "AAGAAAGTGTCGGTG", "CACACACAGAGAGAGA"}) {
    const std::string bases = barcode + (++number % 2 == 1 ? "TTTCTGTTGGTGCTGATATGC" : "") + draw(30, "ACGT");
    reads += fmt::format("@read{} run=1\n{}\n+\n{}\n", number, bases, draw(bases.size(), "FFFF:,"));
  }
  OutputFile(folder / "reads.fq").write(reads);
}

}  // namespace
}  // namespace sigmill

int main(int argc, char** argv) try {
  const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
  sigmill::make_notes(folder / "notes.wav");
  sigmill::make_room(folder / "room.wav");
  sigmill::make_sweeps(folder);
  sigmill::make_bearing(folder / "bearing.wav");
  sigmill::make_cells(folder / "cells-1.png", 12);
  sigmill::make_cells(folder / "cells-2.png", 7);
  for (int frame = 1; frame <= 5; ++frame) sigmill::make_sky(folder / fmt::format("sky-{}.png", frame), frame);
  sigmill::make_beads(folder);
  sigmill::make_sensor_log(folder / "sensor.csv");
  sigmill::make_uneven_series(folder);
  sigmill::make_calls(folder);
  sigmill::make_hills(folder / "hills.png");
  sigmill::make_plasmid(folder / "plasmid.fa");
  sigmill::make_dna_recipes(folder);
} catch (const std::exception& error) {
  std::fprintf(stderr, "make_samples: %s\n", error.what());
  return 1;
}
