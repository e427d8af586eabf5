#include "io/npy/preamble.h"
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class Diff : public ShellTest {
 protected:
  /// With `kind` 'c', the values are real and imaginary parts in turn.
  template <class T>
  void save(const std::string& name, const std::vector<T>& values, const std::vector<std::uint64_t>& shape,
            char kind = 'f') const {
    NpyPreamble preamble{.kind = kind, .element_bytes = sizeof(T) * (kind == 'c' ? 2 : 1)};
    preamble.shape = shape;
    const std::string bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
    folder.write(name, spell_npy_preamble(preamble) + bytes);
  }

  void expect_diff(const std::string& arguments, int status, const std::string& words) const {
    const Outcome outcome = run("sigmill diff " + arguments);
    EXPECT_EQ(outcome.status, status) << arguments << outcome;
    EXPECT_THAT(outcome.out, testing::HasSubstr(words)) << arguments << outcome;
  }
  void expect_equal(const std::string& arguments) const { expect_diff(arguments, 0, ", 0 unequal"); }
};

TEST_F(Diff, FindsAndLocatesOneWrongValueInAMillion) {
  std::vector<float> values = random_values<float>(1'000'000, 1);
  values[777'123] = 0.25;
  save("a.npy", values, {1000, 1000});
  save("same.npy", std::vector<double>(values.begin(), values.end()), {1000, 1000});
  values[777'123] = 0.75;
  save("b.npy", std::vector<double>(values.begin(), values.end()), {1000, 1000});
  expect_equal("a.npy same.npy");
  expect_diff("a.npy b.npy", 1, "1000000 compared, 1 unequal\nlargest      0.5 at x 123, y 777: 0.25 against 0.75");
  expect_diff("a.npy b.npy --tolerance 0.5", 0, "within tolerance");
  expect_diff("a.npy b.npy --tolerance 0.5 --relative 8e-4", 1, "relative L2  0.00086");
  expect_diff("a.npy - --relative 9e-4 < b.npy", 0, "within tolerance");
}

TEST_F(Diff, NanEqualsOnlyNanAndHugeValuesDoNotOverflow) {
  save<double>("a.npy", {NAN, INFINITY, 3e200}, {3});
  save<double>("b.npy", {NAN, INFINITY, 2e200}, {3});
  save<double>("c.npy", {0, INFINITY, 3e200}, {3});
  expect_equal("a.npy a.npy");
  expect_diff("a.npy b.npy --relative 0.6", 0, "relative L2  0.5\n");
  expect_diff("a.npy c.npy --tolerance 1e300", 1, "inf at frame 0: nan against 0");
}

TEST_F(Diff, AnotherShapeIsADifference) {
  save("a.npy", std::vector<float>(12), {3, 4});
  save("b.npy", std::vector<float>(12), {4, 3});
  save("c.npy", std::vector<float>(16), {4, 4});
  expect_diff("a.npy b.npy --tolerance 9", 1, "(image, 4 x 3");
  expect_diff("a.npy c.npy --tolerance 9", 1, "3 rows against 4");
  expect_diff("notes.wav hills.png", 1, "shape");
}

TEST_F(Diff, PairsThePagesOfATiffWithTheFirstAxis) {
  std::vector<std::uint8_t> values(90, 7);
  save("a.npy", values, {3, 5, 6}, 'u');
  output_of("sigmill convert --as pages a.npy -o a.tif");
  values[30 + 2 * 6 + 4] = 9;
  save("b.npy", values, {3, 5, 6}, 'u');
  values.resize(60);
  save("short.npy", values, {2, 5, 6}, 'u');
  expect_equal("a.npy a.tif");
  expect_diff("a.tif b.npy", 1, "2 at page 2, x 4, y 2: 7 against 9");
  expect_diff("a.npy b.npy", 1, "page 2, x 4, y 2");
  expect_diff("a.tif short.npy --tolerance 5", 1, "3 pages against 2");
}

TEST_F(Diff, FitsArraysToSoundsPicturesAndComplexValues) {
  save<float>("frames.npy", {0.5, -0.25, 0, 0.125}, {2, 2});
  save<std::int16_t>("levels.npy", {16384, -8192, 0, 4096}, {2, 2}, 'i');
  save<float>("complex.npy", {0.5, -0.25, 0, 0.125}, {2}, 'c');
  save<std::uint8_t>("picture.npy", {0, 255, 51, 0}, {2, 2}, 'u');
  save<double>("fractions.npy", {0, 1, 0.2, 0}, {2, 2});
  output_of("sigmill convert --as signal --rate 8000 --depth 16 frames.npy -o a.wav");
  output_of("sigmill convert picture.npy -o a.png");
  for (const char* pair : {"a.wav frames.npy", "levels.npy a.wav", "complex.npy frames.npy", "frames.npy complex.npy",
                           "a.png fractions.npy --scale 255"}) {
    expect_equal(pair);
  }
  EXPECT_THAT(run("sigmill diff a.png fractions.npy").err, testing::HasSubstr("give --scale"));
}

TEST_F(Diff, OurTablesEqualEachOtherAndTheirArray) {
  for (const std::string format : {"tsv", "csv", "json", "jsonl", "npy"}) {
    output_of("sigmill spectrum notes.wav -o s." + format);
    expect_equal("s.tsv s." + format);
  }
  output_of("sigmill convert notes.wav -o notes.csv");
  expect_equal("notes.csv notes.wav");
  folder.write("odd.fa", ">=a,\"b\\t\nACGTT\n");
  for (const std::string format : {"tsv", "csv", "json"}) {
    output_of("sigmill match -p CGT odd.fa -o m." + format);
    output_of("sigmill match -p GGG odd.fa -o none." + format);
    expect_equal("m.tsv m." + format);
    expect_equal("none.tsv none." + format);
  }
}

TEST_F(Diff, ReadsTablesAsOtherProgramsWriteThem) {
  folder.write("a.csv", "x,y\n1,0.5\n2,NaN\n");
  for (const char* text : {"\xEF\xBB\xBFx;y\r\n1;0,5\r\n2;\r\n\r\n", "# x y\n 1.0e+00   5e-1\n 2.0e+00   nan\n",
                           ",y,x\n0,.5,1\n1,,2", "1,0.5,\r2,NA,\r", "[[1, 0.5], [2, NaN]]", "[1,0.5]\n[2,null]\n",
                           "{\"y\": 0.5, \"x\": 1}\n{\"\\u0078\": 2}\n", "\"f\",\"Pxx\"\n\"1\", \"0.5\"\n2,\"\"\n"}) {
    SCOPED_TRACE(text);
    folder.write("b.txt", text);
    expect_diff("a.csv b.txt", 0, "4 compared, 0 unequal");
    expect_diff("b.txt a.csv", 0, "4 compared, 0 unequal");
  }
  expect_equal("a.csv <(iconv -t UTF-16 a.csv)");
}

TEST_F(Diff, LocatesCellsAndNeverToleratesOtherWords) {
  folder.write("a.csv", "id,n\nleft,9007199254740992\nright,2\n");
  expect_diff("a.csv <(sed s/right/wrong/ a.csv) --tolerance 99", 1, "row 2, column id: right against wrong");
  expect_diff("a.csv <(sed s/0992/0993/ a.csv)", 1, "1 at row 1, column n");
  expect_diff("a.csv <(head -2 a.csv)", 1, "2 rows against 1");
  expect_diff("<(printf 'a\\nb\\n') <(printf 'c\\nb\\n')", 1, "'a' against 'c'");
}

TEST_F(Diff, RefusesWhatItCannotRead) {
  folder.write("ragged.csv", "a,b\n1,2\n3\n");
  folder.write("cut.json", "[{\"a\": 1},\n{\"a\": 2}");
  expect_refusal("sigmill diff ragged.csv ragged.csv", 1, "ragged.csv: line 3 has 1 cell");
  expect_refusal("sigmill diff cut.json cut.json", 1, "cut.json: line 2: the JSON is cut short");
  expect_refusal("sigmill diff notes.wav absent.wav", 1, "absent.wav");
  expect_refusal("sigmill diff plasmid.fa plasmid.fa", 1, "holds sequences");
  expect_refusal("sigmill diff notes.wav", 2, "two files");
}

}  // namespace
}  // namespace sigmill::test
