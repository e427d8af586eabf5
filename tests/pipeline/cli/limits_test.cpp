// Each limit holds, exactly; and headers that lie and files that unpack to far more than their size take little memory.
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

#include "io/image/bytes.h"
#include "io/image/png/png_chunks.h"
#include "pipeline/job/inputs/option_files.h"
#include "pipeline/stages/stage.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using ::testing::HasSubstr;

std::string four_little(std::uint32_t value) { return little_endian_bytes(value, 4); }

std::string bare_npy(const std::string& shape, std::size_t bytes = 0) {
  const std::string text = "{'descr':'|u1','fortran_order':False,'shape':" + shape + "}\n";
  return "\x93NUMPY\1\0"s + little_endian_bytes(text.size(), 2) + text + std::string(bytes, '\0');
}

/// One strip of `bytes` zeros.
std::string bare_tiff(std::uint32_t width, std::uint32_t height, std::uint32_t channels, std::uint32_t compression,
                      std::uint32_t bytes) {
  const std::pair<int, std::uint32_t> tags[] = {{256, width},       {257, height}, {258, 8},
                                                {259, compression}, {262, 1},      {273, 8},
                                                {277, channels},    {278, height}, {279, bytes}};
  std::string file = "II*\0"s + four_little(8 + bytes) + std::string(bytes, '\0') + little_endian_bytes(9, 2);
  for (const auto& [tag, value] : tags) file += four_little(tag | 4 << 16) + four_little(1) + four_little(value);
  return file + four_little(0);
}

/// Grey, with the pixels of a 1 x 1 image and then `padding`.
std::string bare_png(std::uint32_t side, const std::string& chunks = "", bool interlaced = false,
                     std::size_t padding = 0) {
  const std::string header = big_endian_bytes(side) + big_endian_bytes(side) + "\x08\0\0\0"s + char(interlaced);
  return "\x89PNG\r\n\x1a\n" + png_chunk("IHDR", header) + chunks +
         png_chunk("IDAT", "\x78\x9c\x63\x60\0\0\0\2\0\1"s + std::string(padding, '\0')) + png_chunk("IEND", "");
}

class Limits : public ShellTest {
 protected:
  static constexpr const char* kGuard = "timeout 120 sigmill --max-memory 200M ";

  /// Runs `body` in a child process, whose own children must each stay under `mebibytes`.
  template <class Body>
  static void within_memory([[maybe_unused]] long mebibytes, Body body) {
#ifdef SIGMILL_SANITIZED
    body();
#else
    static_cast<void>(std::fflush(nullptr));
    const pid_t child = ::fork();
    if (child == 0) {
      body();
      rusage usage{};
      ::getrusage(RUSAGE_CHILDREN, &usage);
      EXPECT_LT(usage.ru_maxrss >> 10, mebibytes);
      static_cast<void>(std::fflush(nullptr));
      ::_exit(HasFailure() ? 1 : 0);
    }
    int status = -1;
    ::waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
#endif
  }

  void refuses(const std::string& command, int status, const std::string& words) {
    within_memory(256, [&] { expect_refusal(kGuard + command, status, words); });
  }

  void refuses_file(const std::string& bytes, const std::string& words, const std::string& options = "") {
    folder.write("input", bytes);
    refuses("convert input -o out.npy " + options, 1, words);
  }

  void refuses_also_as_kernel(const std::string& bytes, const std::string& words) {
    refuses_file(bytes, words);
    refuses("convolve --kernel input hills.png -o out.npy", 2, "--kernel input: ");
  }

  void accepts_file(const std::string& bytes, const std::string& options = "") {
    folder.write("input", bytes);
    within_memory(256, [&] { output_of(kGuard + "convert input -o out.npy "s + options); });
  }

  /// A sample in this format, with `bytes` written `offset` after the first `mark`.
  std::string patched(const std::string& sample, const std::string& format, const std::string& mark, std::size_t offset,
                      const std::string& bytes) {
    output_of(fmt::format("sigmill -q convert {} -o sample.{}", sample, format));
    std::string file = read("sample." + format);
    return file.replace(file.find(mark) + offset, bytes.size(), bytes);
  }
};

TEST_F(Limits, SidesPagesAndChannelsHoldExactly) {
  refuses_file(bare_npy("(2147483648,1)"), "limit of 2147483647 pixels a side");
  refuses_file(bare_npy("(2147483647,1)"), "cut short");
  refuses_file(bare_tiff(1U << 31, 1, 1, 1, 16), "the limit for a side is 2147483647");
  refuses_file(bare_png((1U << 31) - 1), "the header claims 2147483647 x 2147483647 pixels");
  refuses_file(bare_npy("(1048577,1,1)"), "limit of 1048576 pages", "--as pages");
  refuses_file(bare_npy("(1048576,1,1)"), "cut short", "--as pages");
  refuses_file(bare_tiff(1, 1, 1025, 1, 1026), "the limit is 1024");
  accepts_file(bare_tiff(1, 1, 1024, 1, 1024));
  refuses_file(bare_npy("(2,1025)", 2050), "the limit is 1024", "--as signal");
  accepts_file(bare_npy("(2,1024)", 2048), "--as signal");
  output_of("sigmill -q convert input --as signal --rate 8000 -o wide.wav && sigmill -q convert wide.wav -o out.npy");
  refuses_file(patched("notes.wav", "wav", "fmt ", 10, "\1\4"), "more channels than the limit of 1024");
  std::string row = "0.5";
  for (int column = 1; column < 1024; ++column) row += ",0.5";
  accepts_file(row + "\n" + row + "\n");
  refuses_file(row + ",1\n" + row + ",1\n", "limit of 1024 numeric columns");
}

TEST_F(Limits, WindowsAndPatternsHoldExactly) {
  refuses("median --size 8192 hills.png -o out.png", 1, "limit of 8191");
  expect_refusal("sigmill median --size 8191 hills.png -o out.png --max-memory 1M", 1, "raise --max-memory");
  refuses("mean --size 268435457 notes.wav -o out.wav", 2, "at most 268435456");
  refuses("mean --size 268435456 notes.wav -o out.wav", 1, "raise --max-memory");
  refuses("gaussian --sigma 1e9 hills.png -o out.png", 1, "limit of 268435456 taps");
  refuses("match -p 'N{268435457}' plasmid.fa", 2, "limit of 2^28");
  refuses("match -p 'N{99999999999999999999999}' plasmid.fa", 2, "limit of 2^28");
  folder.write("k", bare_npy("(268435457,)"));
  refuses("convolve --kernel <(cat k) notes.wav -o out.wav", 2, "limit of 268435456 values");
}

TEST_F(Limits, KernelsAndPatternsAreHeldToTheBudgetBeforeTheyAreLoaded) {
  const auto error = [](const char* name, const char* option, const std::string& value) {
    const Stage& stage = *find_stage(name);
    Settings settings(stage.options);
    settings.set(option, value);
    settings.memory_bytes = 100'000;
    return error_of([&] {
      load_option_files(settings);
      configure_stage(stage, settings);
    });
  };
  output_of("seq 20000 >taps.txt && sed s/.*/ACGT/ taps.txt | gzip >patterns.gz");
  EXPECT_THAT(error("match", "pattern", "N{268435456}"), HasSubstr("raise --max-memory"));
  EXPECT_THAT(error("match", "pattern-file", folder / "patterns.gz"), HasSubstr("raise --max-memory"));
  for (const char* kernel : {"taps.txt", "hills.png", "notes.wav"}) {
    EXPECT_THAT(error("convolve", "kernel", folder / kernel), HasSubstr("raise --max-memory"));
  }
  EXPECT_EQ(error("match", "pattern", "N{1000}"), "no error");
}

TEST_F(Limits, CombineStreamsBothOfItsInputs) {
  // Ten minutes of stereo each, as floats: 230 MB.
  write_npy("long.npy", "<f4", "(28800000, 2)", {});
  output_of("truncate -s +230400000 long.npy");
  within_memory(57, [&] {
    for (const std::string stages : {"combine --with long.npy", "mean --size 9999 then combine --with input"}) {
      output_of("sigmill -j 2 --as signal --rate 48000 " + stages + " long.npy --format wav -o /dev/null");
    }
  });
}

TEST_F(Limits, PatternsAreRefusedBeforeTheyAreStored) {
  expect_refusal("sigmill match -p 'N{268435456}' plasmid.fa --max-memory 8G", 2, "raise --max-memory");
  output_of("head -n 10000001 <(yes A) | gzip -1 >many.gz");
  expect_refusal("sigmill match -f many.gz plasmid.fa --max-memory 50M", 2, "limit of 10 million");
}

TEST_F(Limits, ALineHoldsExactly) {
  const auto write_rows = [&](const char* before, std::size_t bytes) {
    output_of(fmt::format(R"({{ printf '{}'; head -c {} /dev/zero | tr '\0' x; printf ',1\r\nb,2\r\n'; }} >long.csv)",
                          before, bytes - 2));
  };
  for (const char* before : {R"(n,v\r\n)", R"(n,v\r\na,1\r\na,2\r\na,3\r\n)"}) {
    write_rows(before, 64 << 20);
    output_of("sigmill convert long.csv -o out.npy");
    write_rows(before, (64 << 20) + 1);
    refuses("convert long.csv -o out.npy", 1, "passes the limit of 64.0 MiB");
  }
}

TEST_F(Limits, AnEndlessLineIsRefused) {
  const std::string endless = R"(tr '\0' A </dev/zero 2>/dev/null)";
  refuses("match -p AC - < <(printf '>'; " + endless + ")", 1, "the name is longer than the limit");
  refuses("match -p AC - < <(printf '>a '; " + endless + ")", 1, "line 1: a header or comment passes the limit");
  refuses("match plasmid.fa -f <(printf '>'; " + endless + ")", 2, "more memory than the limit of 200.0 MiB");
  refuses("convolve notes.wav -o out.wav --kernel <(" + endless + ")", 2, "line 1 passes the limit of 64.0 MiB");
  refuses("convert - -o out.npy < <(printf 1,; " + endless + ")", 1, "line 1 passes the limit of 64.0 MiB");
}

TEST_F(Limits, StagesAndJobFilesHoldExactly) {
  const auto chain = [](int stages) {
    return fmt::format("convert $(printf 'then convert %.0s' $(seq {})) notes.wav -o out.wav --dry-run", stages - 1);
  };
  output_of("sigmill " + chain(1024));
  refuses(chain(1025), 2, "the limit is 1024 stages");
  folder.write("deep.toml", "input = " + std::string(65, '[') + std::string(65, ']'));
  refuses("check deep.toml", 2, "nested deeper than the limit of 64");
  folder.write("deep.toml", "input = " + std::string(64, '[') + std::string(64, ']'));
  refuses("check deep.toml", 2, "text in quotes is needed here");
  const auto write_job = [&](int stages) {
    output_of(fmt::format(
        R"({{ echo 'output = "a.wav"'; printf '[[stage]]\nuse = "convert"\n%.0s' $(seq {}); }} >job.toml)", stages));
  };
  write_job(1024);
  output_of("sigmill run job.toml notes.wav --max-memory 1G && sigmill diff a.wav notes.wav");
  write_job(1025);
  refuses("check job.toml", 2, "job.toml:2050:1: the limit is 1024 stages");
  output_of("truncate -s $((64 * 1024 * 1024 + 1)) large.toml");
  refuses("check large.toml", 2, "limit of 64.0 MiB");
}

TEST_F(Limits, AListIsCountedBeforeItsNamesAreLookedUp) {
  output_of("mkdir e && { yes e || true; } | head -n 10000000 >list");
  refuses("stats notes.wav --files-from list", 2, "the limit is 10000000 input files");
  refuses("stats --files-from <(cat list && echo e)", 2, "the limit is 10000000 input files");
  refuses(R"(stats --files-from <(tr '\0' a </dev/zero 2>/dev/null))", 2, "name 1 is longer than a path can be");
}

TEST_F(Limits, ALongListKeepsEveryName) {
  const std::string name = std::string(3000, '/') + "plasmid.fa";
  for (const std::string& end : {"\r\n"s, "\0"s}) {
    std::string list;
    for (int copy = 0; copy < 200; ++copy) ((list += '.') += name) += end;
    folder.write("list", list + "plasmid.fa");
    EXPECT_EQ(output_of("sigmill info --files-from list | wc -l"), "201\n");
    EXPECT_EQ(output_of("cat list | sigmill info --files-from - | wc -l"), "201\n");
  }
}

TEST_F(Limits, ImagesThatLieAreRefused) {
  refuses_also_as_kernel(bare_png(100'000), "the header claims");
  refuses_also_as_kernel(bare_png(30'000, "", true, 1 << 20), "the memory limit is 200.0 MiB");
  for (const std::uint32_t compression : {5, 7, 8, 32773, 34925, 50000}) {
    refuses_also_as_kernel(bare_tiff(100'000, 100'000, 1, compression, 16), "cannot hold the pixels");
  }
  std::string jpeg = patched("hills.png", "jpg", "\xff\xc0", 5, "\xff\0\xff\0"s);
  refuses_also_as_kernel(jpeg, "the header claims");
  const std::size_t coding = jpeg.find("\xff\xc0") + 1;
  jpeg[coding] = '\xc2';
  refuses_also_as_kernel(jpeg, "the header claims");
  jpeg[coding] = '\xca';  // Arithmetic codes have no least size.
  refuses_also_as_kernel(jpeg, "the progressive scans");

  const std::string little = four_little(30'000) + four_little(30'000);
  const std::string big = big_endian_bytes(30'000) + big_endian_bytes(30'000);
  refuses_also_as_kernel(patched("hills.png", "bmp", "BM", 18, little), "the memory limit is");
  refuses_also_as_kernel("P5 30000 30000 255\n1234", "the memory limit is");
  refuses_file(patched("hills.png", "webp", "VP8L", 9, four_little(0x0fffffff)), "the memory limit is");
  refuses_also_as_kernel(patched("hills.png", "exr", "dataWindow", 29, little), "the memory limit is");
  const std::string tiles = big + std::string(8, '\0') + big_endian_bytes(120) + big_endian_bytes(120);
  refuses_also_as_kernel(patched("hills.png", "jp2", "\xff\x4f\xff\x51", 8, tiles), "the header claims 62500 tiles");
}

TEST_F(Limits, AJpegOfEndlessScansIsRefused) {
  const auto jpeg = [](int scans) {
    std::string file = "\xff\xd8\xff\xdb\0\x43\0"s + std::string(64, '\1') + "\xff\xc2\0\x0b\x08\0\1\0\1\1\1\x11\0"s +
                       "\xff\xc4\0\x14\0\1"s + std::string(16, '\0');
    for (int scan = 0; scan < scans; ++scan) file += "\xff\xda\0\x08\1\1\0\0\0\0\x7f"s;
    return file + "\xff\xd9";
  };
  accepts_file(jpeg(500));
  refuses_file(jpeg(501), "more scans than the limit of 500");
}

TEST_F(Limits, SoundsAndArraysThatLieAreRefused) {
  refuses_also_as_kernel(bare_npy("(99999999999999,)"), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "wav", "data", 7, "p").substr(0, 1000), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "aiff", "SSND", 4, "p"), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "caf", "data", 4, "\x10"), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "w64", "data", 22, "\x10"), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "au", ".snd", 8, "p"), "cut short");
  refuses_also_as_kernel(patched("notes.wav", "flac", "fLaC", 22, "\xff"), "cut short");
  const std::string sizes = "ds64" + four_little(28) + std::string(28, '\x10');
  refuses_also_as_kernel(
      "RF64\xff\xff\xff\xffWAVE" + sizes + patched("notes.wav", "wav", "data", 4, four_little(~0U)).substr(12),
      "cut short");
}

TEST_F(Limits, PngMetadataSharesOneAllowance) {
  ImageMetadata metadata;
  metadata.icc_profile.assign(8 << 20, '\0');
  const std::string profile = png_metadata_chunks(metadata);
  const std::string packed = profile.substr(profile.find("profile") + 7);
  const std::string text = png_chunk("zTXt", "Description" + packed.substr(0, packed.size() - 4));
  for (const std::string& chunk : {profile, text}) {
    std::string chunks;
    for (int copy = 0; copy < 1000; ++copy) chunks += chunk;
    accepts_file(bare_png(1, chunks));
    EXPECT_THAT(run("sigmill convert input -o out.png").err, HasSubstr("its metadata passes the limit of 64.0 MiB"));
  }
}

TEST_F(Limits, ArchivesStreamAndTheirWindowsAreBounded) {
  for (const char* packer : {"gzip", "zstd", "xz -0", "bzip2"}) {
    if (run(fmt::format("{} </dev/null >/dev/null", packer)).status != 0) continue;
    output_of(fmt::format(R"(head -c 4M /dev/zero | tr '\0' A | {0} >part
                             {{ echo '>a' | {0}; for _ in $(seq 32); do cat part; done; }} >bomb)",
                          packer));
    within_memory(100,
                  [&] { EXPECT_EQ(output_of(kGuard + "match -p AC --count bomb"s), "patternName\tcount\nAC\t0\n"); });
  }
  folder.write("window.zst", "\x28\xb5\x2f\xfd\0\xa8\x29\0\0>a\nAC"s);
  refuses("match -p AC window.zst", 1, "needs more memory than the limit of 200.0 MiB");
}

}  // namespace
}  // namespace sigmill::test
