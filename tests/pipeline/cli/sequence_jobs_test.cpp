// Edits, repeats, amplicons, matrices, regions and pattern tables as users run them, with their recipes.
#include <fmt/format.h>

#include <set>
#include <sstream>

#include "tests/support/naive_search.h"
#include "tests/support/shell.h"
#include "tests/support/workbook_file.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class SequenceJobs : public ShellTest {
 protected:
  /// These columns of each row, without the heading; cells are parted by spaces, and rows end in semicolons.
  std::string cells(const std::string& arguments, const std::string& columns) const {
    return output_of("set -o pipefail; sigmill " + arguments + " | tail -n +2 | cut -f " + columns +
                     " | tr '\\t\\n' ' ;'");
  }

  std::multiset<std::string> rows(const std::string& arguments, const std::string& columns) const {
    std::istringstream all(cells(arguments, columns));
    std::multiset<std::string> found;
    for (std::string row; std::getline(all, row, ';');) found.insert(row);
    return found;
  }

  void write_records(const std::string& name, const std::vector<std::string>& records) const {
    std::string text;
    for (std::size_t i = 0; i < records.size(); ++i) text += fmt::format(">{}\n{}\n", i, records[i]);
    folder.write(name, text);
  }

  std::mt19937_64 engine{7};
};

TEST_F(SequenceJobs, EditsOnACircleAreThoseOfItsEndlessRepetition) {
  const std::string pattern = "GATTACAGATC";
  std::vector<std::string> circles = {"", "GATTACAGAC", "ACAG"};
  for (const std::size_t length : {0, 3, 30, 700, 2'600'000}) {
    const std::string copy = with_edits(engine, pattern, 1);
    circles.push_back(copy.substr(4) + random_text(engine, length, length > 1000 ? "CG" : "ACGT") + copy.substr(0, 4));
    if (length < 1000) circles.push_back(reverse_complement(circles.back()));
  }
  write_records("c.fa", circles);
  std::multiset<std::string> expected;
  for (std::size_t i = 1; i < circles.size(); ++i) {
    const std::size_t size = circles[i].size();
    for (const bool reverse : {false, true}) {
      const std::string turn = reverse ? reverse_complement(circles[i]) : circles[i];
      std::string text;
      while (text.size() < 100 + size) text += turn;
      const std::size_t first = text.size() - size;
      for (const auto& [end, edits] : naive_edit_ends(pattern, text + text.substr(0, 50), {2})) {
        if (end <= first || end > text.size() || size < 9) continue;
        expected.insert(fmt::format("{} {} {} {}", i, reverse ? '-' : '+',
                                    reverse ? size - (end - first) + 1 : end - first, edits));
      }
    }
  }
  std::multiset<std::string> found;
  for (const std::string& row : rows("match -c --max-edits 2 -p " + pattern + " c.fa", "1,4-6,9")) {
    std::size_t record = 0, start = 0, end = 0, edits = 0;
    char strand = 0;
    std::istringstream(row) >> record >> strand >> start >> end >> edits;
    found.insert(fmt::format("{} {} {} {}", record, strand,
                             strand == '-' ? start : (end - 1) % circles[record].size() + 1, edits));
  }
  EXPECT_GT(expected.size(), 8U);
  EXPECT_EQ(found, expected);
}

TEST_F(SequenceJobs, ARunSpansBlocksInItsPlaceAmongTheOtherHits) {
  write_records("g.fa", {"ACC" + std::string(900'000, 'N') + "CC", "NNCC"});
  EXPECT_EQ(cells("match -P -M -p 'gap=\\N+,CC' g.fa", "1,2,5,6"),
            "0 CC 2 3;0 gap 4 900003;0 CC 900004 900005;1 gap 1 2;1 CC 3 4;");
  EXPECT_EQ(cells("match -P -p '\\N{3,}' g.fa", "7"), std::string(10'000, 'N') + "...;");
  EXPECT_EQ(cells("match -p '\\N+' --count g.fa", "2"), "4;");
}

TEST_F(SequenceJobs, HitsInsideALongRunWaitInTheTemporaryFolder) {
  std::string bases;
  while (bases.size() < 60'000'000) bases.append("GAATTC").append(3000, 'A');
  write_records("r.fa", {bases});
  const std::string search = "sigmill match -j 2 -P r.fa ";
  EXPECT_EQ(output_of(search + "--max-memory 40M -p 'GAATTC,[^\\N]+' | sed 3d | cksum"),
            output_of(search + "-p GAATTC | cksum"));
}

TEST_F(SequenceJobs, CompareTellsWhereItHasNoReference) {
  folder.write("list.txt", "GAATTC\n");
  folder.write("headed.txt", "sgRNA\nGAATTC\n");
  EXPECT_EQ(run("sigmill compare match -f list.txt plasmid.fa").status, 0);
  for (const std::string options : {"-f headed.txt", "-f barcodes.csv", "-p a=GAATTC", "-p 'GN{1,2}C'", "-p '(GA){2}'",
                                    "-p GAATTC --max-edits 1"}) {
    EXPECT_THAT(run("sigmill compare match " + options + " plasmid.fa").err, HasSubstr("has no reference")) << options;
  }
}

TEST_F(SequenceJobs, CrowdedHitsAllComeInOrderOnAnyThreads) {
  write_records("a.fa", {std::string(300'000, 'A')});
  EXPECT_EQ(cells("match -P -p 'A{1,5}' --count a.fa", "2"), std::to_string(5 * 300'000 - 10) + ";");
  EXPECT_EQ(
      output_of(
          "sigmill match -M -p 'A{1,3}' a.fa -j 3 | cut -f 5,6 | tail -n +2 | sort -cu -k1,1n -k2,2n && echo sorted"),
      "sorted\n");
  write_records("b.fa", {random_text(engine, 400'000, "ACGT")});
  const std::string search = "sigmill match --max-edits 2 -p ACG,GTT,CAT,TGA b.fa --bed";
  EXPECT_EQ(output_of(search + " -j 1 | cksum"), output_of(search + " -j 3 | cksum"));
}

TEST_F(SequenceJobs, AmpliconGivesEveryFacingPair) {
  const std::string forward = "ACGRTCA";
  const std::string reverse = "TTGACN";
  const std::vector records = {random_text(engine, 290'000, "ACGT"), std::string("TCACCCAGTCAAGGACGG")};
  write_records("t.fa", records);
  for (const bool circular : {false, true}) {
    std::multiset<std::string> expected;
    for (std::size_t i = 0; i < records.size(); ++i) {
      const std::size_t size = records[i].size();
      const std::string text = circular ? records[i] + records[i].substr(0, 60) : records[i];
      for (const bool minus : {false, true}) {
        const std::string& left = minus ? reverse : forward;
        const std::string& right = minus ? forward : reverse;
        for (std::size_t start = 0; start < size && start + left.size() <= text.size(); ++start) {
          const auto first = naive_mismatches(left, text.substr(start, left.size()), {1, 0, 2});
          for (std::size_t length = 7; first && length <= std::min({std::size_t{60}, size, text.size() - start});
               ++length) {
            const auto second = naive_mismatches(
                right, reverse_complement(text.substr(start + length - right.size(), right.size())), {1, 0, 2});
            if (!second) continue;
            expected.insert(fmt::format("{} {} {} {} {} {} {}", i, minus ? '-' : '+', start + 1, start + length, length,
                                        minus ? *second : *first, minus ? *first : *second));
          }
        }
      }
    }
    EXPECT_GT(expected.size(), 100U);
    EXPECT_EQ(rows(fmt::format("amplicon --forward {} --reverse {} -m 1 --exact-end 2 --max-length 60 {} t.fa", forward,
                               reverse, circular ? "-c" : ""),
                   "1,3-"),
              expected);
  }
  folder.write("m.fa", ">m\nGGAGTCAACCTGACCGTGG\n");
  folder.write("pairs.txt", "one ACGGTCA TTGACT\n");
  EXPECT_EQ(output_of("sigmill amplicon -f pairs.txt m.fa --format fasta"), "");
  folder.write("pairs.txt", "one ACGGTCA AGTCAA\n");
  EXPECT_EQ(output_of("sigmill amplicon -f pairs.txt m.fa --format fasta"), ">m:3-17(-) one\nACGGTCAGGTTGACT\n");
  EXPECT_EQ(output_of("sigmill amplicon -f pairs.txt m.fa --bed"), "m\t2\t17\tone\t0\t-\n");
  expect_refusal("sigmill amplicon -f pairs.txt m.fa -o p.fq", 2, "cannot be written as fastq");
  expect_refusal("sigmill amplicon --forward ACGT m.fa", 2, "two primers");
}

TEST_F(SequenceJobs, ARegionLimitsEveryStageAndKeepsItsPositions) {
  EXPECT_EQ(cells("match -P -p GAATTC --region plasmid:1,002-4006 plasmid.fa", "5,6"), "4001 4006;");
  EXPECT_EQ(cells("gc --size 1kb --region plasmid:3501- plasmid.fa", "1-3"), "plasmid 3500 4500;plasmid 4500 5000;");
  EXPECT_EQ(cells("period --size 2kb --region satellite:101-4100 satellite.fa", "2-4"), "100 2100 171;2100 4100 171;");
  EXPECT_EQ(cells("amplicon -f pairs.csv --region genome-a:2001-3499 genome-a.fa", "4,5"), "2001 3499;");
  EXPECT_EQ(run("sigmill compare --region plasmid:900-3000 match -p GAATTC plasmid.fa").status, 0);
  EXPECT_THAT(run("sigmill gc --region plasmid:1-9000 plasmid.fa").err, HasSubstr("already at 5000"));
  expect_refusal("sigmill gc --region chrplasmid:1-9 plasmid.fa", 1,
                 "no record 'chrplasmid'; name one as its header does, as in plasmid:");
  expect_refusal("sigmill gc --region plasmid:5001-6000 plasmid.fa", 1, "has only 5000 symbols");
  expect_refusal("sigmill gc --region plasmid:9-3 plasmid.fa", 2, "runs backwards");
  expect_refusal("sigmill match -c -p A --region plasmid:3-9 plasmid.fa", 1, "no circle");
}

TEST_F(SequenceJobs, AWindowsPeriodIsThatOfTheWindowAlone) {
  const std::string alone = cells("period --top 1 --region satellite:2001-4000 satellite.fa", "1,2");
  EXPECT_THAT(cells("period --size 2000 satellite.fa", "2-"), HasSubstr(";2000 4000 " + alone));
  write_records("flat.fa", {"NNNN"});
  EXPECT_EQ(cells("period --size 9 flat.fa", "1-"), "0 0 4 0 NaN;");
}

TEST_F(SequenceJobs, PatternTablesAreReadHoweverTheyWereSaved) {
  for (const char* table :
       {"EcoRI,GAATTC\ngap,GCCN{4,5}GGC\n", "name\tsequence\r\nEcoRI\tGAATTC\r\ngap\tGCCN{4,5}GGC\r\n",
        "EcoRI GAATTC\ngap  GCCN{4,5}GGC\n", "My sites;;\n5'-3';Tm;ID\nGAATTC;5,5;EcoRI\n;;\nGCCN{4,5}GGC;6;gap\n",
        "EcoRI,GAATTC,\"a \"\"b\"\"\n# c\"\ngap,GCCN{4,5}GGC,5\" long\n",
        "\"EcoRI\",\"GAATTC\"\n\"gap\",\"GCCN{4,5}GGC\"\n"}) {
    folder.write("table", table);
    EXPECT_EQ(cells("match -P -f table --region plasmid:1001-2511 plasmid.fa", "2,3 | sort -u"),
              "EcoRI GAATTC;gap GCCN{4,5}GGC;")
        << table;
  }
  const auto text = [](const char* words) { return fmt::format("<c t=\"inlineStr\"><is><t>{}</t></is></c>", words); };
  folder.write("t.xlsx", zipped(workbook_parts({{"a", "<row>" + text("name") + text("primer") + "</row><row>" +
                                                          text("e") + text("GAATTC") + "</row>"}})));
  EXPECT_EQ(cells("match -P --count -f t.xlsx plasmid.fa", "1"), "e;");
  folder.write("guides.txt", "sgRNA\nGAATTC\n");
  EXPECT_EQ(cells("match --count -f guides.txt plasmid.fa", "1"), "GAATTC;");
  EXPECT_THAT(run("sigmill match -f guides.txt plasmid.fa").err, HasSubstr("'sgRNA', is taken for a heading"));
  folder.write("slip.csv", "a,GAATXTC\nb,GGATCC\n");
  expect_refusal("sigmill match -f slip.csv plasmid.fa", 2, "slip.csv: line 1: pattern 'a': position 5");
}

TEST_F(SequenceJobs, NoRowOfPatternsIsSkippedOrTakenInSilence) {
  const auto searched = [&](const std::string& table, const std::string& options, const std::string& notice) {
    folder.write("table", table);
    const std::string search = "match --count -f table plasmid.fa " + options;
    EXPECT_THAT(run("sigmill " + search).err, HasSubstr(notice)) << table;
    return cells(search, "1");
  };
  EXPECT_EQ(searched("name,tag\na,GAATTC\n", "", "'tag', is taken for a heading"), "a;");
  EXPECT_EQ(searched("enzyme,DNA\na,GAATTC\n", "", "'DNA', is taken for a heading"), "a;");
  EXPECT_EQ(searched("BsaI,GGTCTC(1/5)\na,GAATTC\n", "", "line 1, 'GGTCTC(1/5)', is taken for a heading"), "a;");
  EXPECT_EQ(searched("a,GAATTC\n#2,GGATCC\n", "", "line 2 starts as a comment does"), "a;");
  EXPECT_EQ(searched(";GGATCC\na;GAATTC\n", "", "line 1 starts as a comment does"), "a;");
  folder.write("table", "name,sequence,tm\n");
  expect_refusal("sigmill match -f table plasmid.fa", 2, "it holds no pattern");
  folder.write("table", "a,GAATTC\nb,GGATCC,\"open\nc,AAGCTT\n");
  expect_refusal("sigmill match -f table plasmid.fa", 2, "line 2: a quote is not closed");
  EXPECT_EQ(searched("PEPTIDE\nRGD\n", "--alphabet protein", "'PEPTIDE', is searched for"), "PEPTIDE;RGD;");
  EXPECT_EQ(searched("Peptide\nRGD\n", "--alphabet protein", "'Peptide', is taken for a heading"), "RGD;");
  EXPECT_EQ(searched("sample,ACGTACGT,TTGACCAA\nother,ACGTTTGT,TTGAGGAA\n", "", "holds patterns too"), "sample;other;");
}

TEST_F(SequenceJobs, WhatAFileReallyHoldsIsHeededOrTold) {
  write_records("rna.fa", {"CCCAGUCCAUCC"});
  EXPECT_EQ(cells("match -p AUGGACUG rna.fa", "4,7"), "- AUGGACUG;");
  folder.write("one.pir", ">DL;s1\r\nGAATTC test clone\r\nACGTGAATTCAA*\r\n>DL;s2\n\nGAATTC*\n");
  EXPECT_EQ(cells("match -P -p GAATTC one.pir", "1,5"), "s1 5;s2 1;");
  write_records("p.faa", {"MKEAGTLLPEQRGDFFEI"});
  for (const std::string stage : {"match -p RGD", "gc", "period", "motif --matrix tata.jaspar"})
    EXPECT_THAT(run("sigmill " + stage + " p.faa").err, HasSubstr("--alphabet")) << stage;
  EXPECT_EQ(cells("match --prosite -p 'R-G-x(1,2)-F,{P}-I>' p.faa", "7"), "RGDF;RGDFF;EI;");
  folder.write("c.gb", "LOCUS       pX   12 bp    DNA     circular SYN\nORIGIN\n        1 attcaaaaaa ga\n//\n");
  EXPECT_THAT(run("sigmill match -p GAATTC c.gb").err, HasSubstr("record 'pX' is circular"));
  EXPECT_EQ(run("sigmill match -c -p GAATTC c.gb").err, "");
}

TEST_F(SequenceJobs, ImpossibleSearchesAreRefused) {
  expect_refusal("sigmill match -p ACG --max-edits 3 plasmid.fa", 2, "fewer edits than it has symbols");
  expect_refusal("sigmill match -p 'AN{9,3}' plasmid.fa", 2, "runs backwards");
  expect_refusal("sigmill match -p 'AN+C' plasmid.fa", 2, "must be the whole pattern");
  expect_refusal("sigmill match --alphabet protein -p 'C-x(2,4)-D' plasmid.fa", 2, "needs --prosite");
  expect_refusal("sigmill match -p ACGT --invert plasmid.fa", 2, "name an output .fa or .fq");
  folder.write("m.txt", "1 2\n3 4\n5\n6 7\n");
  expect_refusal("sigmill motif --matrix m.txt plasmid.fa", 2, "m.txt: line 3: the matrix is ragged");
  EXPECT_THAT(run("sigmill motif --matrix tata.jaspar --p-value 1e-9 plasmid.fa").err, HasSubstr("raise --p-value"));
}

TEST_F(SequenceJobs, TheRecipesFindWhatWasPlanted) {
  output_of("for job in off-targets pcr reads factor gaps; do sigmill -q run $job.toml || exit; done");
  EXPECT_EQ(output_of("cut -f 4-6,9,10 out/off-targets.tsv | tail -n +2"),
            "+\t201\t223\t0\t23=\n+\t601\t624\t1\t9=1D14=\n-\t1001\t1022\t2\t1=1X10=1I10=\n");
  EXPECT_THAT(read("out/products.tsv"),
              ::testing::EndsWith("file\ngenome-a\t16S\t+\t2001\t3499\t1499\t0\t0\tgenome-a.fa\n"));
  EXPECT_THAT(read("out/genome-a-products.fa"), ::testing::StartsWith(">genome-a:2001-3499(+) 16S\nAGAGTTTGATCC"));
  EXPECT_EQ(output_of("cd out; zgrep -o '^@read.' reads-*.gz reads/*"),
            "reads-with-adapter.fq.gz:@read1\nreads-with-adapter.fq.gz:@read3\nreads/liver.fq.gz:@read1\n"
            "reads/liver.fq.gz:@read3\nreads/lung.fq.gz:@read2\nreads/unknown.fq.gz:@read4\n");
  EXPECT_EQ(output_of("cut -f 2-6 out/plasmid-sites.tsv | tail -n +2"), "TATA\t+\t163\t170\tTATAAATG\n");
  EXPECT_EQ(read("out/assembly-gaps.bed"), "assembly\t400\t500\tgap\t0\t+\nassembly\t1500\t1525\tgap\t0\t+\n");
  EXPECT_EQ(read("out/assembly-telomeres.bed"),
            "assembly\t0\t60\ttelomere\t0\t-\nassembly\t1940\t2000\ttelomere\t0\t+\n");
}

TEST_F(SequenceJobs, KnownAnswersHoldOnRealFiles) {
  SKIP_WITHOUT_DATA();
  const std::string dna = " " + (data_folder() / "dna/").string();
  const std::string coli = dna + "ecoli-k12.fa.gz";
  EXPECT_EQ(cells("match --count -p 'AGGAGGN{5,9}ATG'" + coli, "2"), "107;");
  EXPECT_EQ(cells("match -p 'TTGACAN{15,19}TATAAT'" + coli, "4-6"), "- 3316404 3316433;");
  EXPECT_EQ(cells("match --count -m 1 -p 'TTGACAN{15,19}TATAAT'" + coli, "2"), "41;");
  EXPECT_EQ(cells("match --max-edits 3 -p GACGCATAAAGATGAGACGC" + coli, "4,6"),
            "+ 73921;+ 1990736;+ 2537064;+ 2816975;+ 3228380;");
  EXPECT_EQ(
      cells("amplicon --forward GTGYCAGCMGCCGCGGTAA --reverse GGACTACNVGGGTWTCTAAT --max-length 2kb" + coli, "3,4,6"),
      "+ 224285 292;- 2728374 292;- 3425979 292;+ 3940345 292;+ 4034068 292;+ 4165196 292;+ 4206684 292;");
  const std::string factor = "motif --matrix" + dna + "srf.pfm" + coli;
  const std::multiset<std::string> strands = rows(factor + " --min-score 12", "3");
  EXPECT_EQ(std::pair(strands.count("+"), strands.count("-")), (std::pair<std::size_t, std::size_t>(30, 35)));
  EXPECT_THAT(cells(factor + " --min-score 17.26", "3,4,7"), ::testing::MatchesRegex("- 2857826 17\\.26[89][0-9]*;"));
  EXPECT_EQ(
      output_of("sigmill match --max-edits 3 -p TTTCTGTTGGTGCTGATATTGC --format fq" + dna + "nanopore.fq.gz | wc -l"),
      std::to_string(4 * 2934) + "\n");
}

}  // namespace
}  // namespace sigmill::test
