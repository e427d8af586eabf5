#include "io/table/features.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// Where a feature's fields are among a table's columns.
struct FeatureColumns {
  std::size_t record, name, strand, start, end;
};

FeatureColumns find_feature_columns(const std::vector<Column>& columns, TableStyle style) {
  const auto find = [&](const char* name, ColumnType type) {
    const auto found = std::ranges::find(columns, Column{name, type});
    if (found == columns.end()) {
      fail("{} lists the hits of match, and this table has no column {}; use tsv, csv, json or jsonl", name_of(style),
           name);
    }
    return static_cast<std::size_t>(found - columns.begin());
  };
  const char* name = "patternName";
  for (const char* other : {"name", "motif"}) name = std::ranges::count(columns, Column{other}) > 0 ? other : name;
  return {find("seqID", ColumnType::text), find(name, ColumnType::text), find("strand", ColumnType::text),
          find("start", ColumnType::integer), find("end", ColumnType::integer)};
}

struct Feature {
  std::string_view record, name, strand;
  std::int64_t start, end;

  /// For its line in either style: three texts, two numbers, and the fixed words.
  std::size_t room() const { return text_room(record) + text_room(name) + text_room(strand) + 4 * kNumberRoom; }
};

/// A line being written, with cells escaped as in TSV.
struct FeatureLine {
  char* out;

  FeatureLine& raw(std::string_view text) {
    out = std::copy(text.begin(), text.end(), out);
    return *this;
  }
  template <class Value>
  FeatureLine& cell(Value value) {
    out = put_cell(out, value, TableStyle::tsv);
    return *this;
  }
  /// Readers of GTF know no escape for a quote inside a value.
  FeatureLine& attribute(std::string_view text) {
    if (text.find('"') == std::string_view::npos) return cell(text);
    std::string safe(text);
    std::ranges::replace(safe, '"', '\'');
    return cell(std::string_view(safe));
  }
};

char* put_bed(char* out, const Feature& feature) {
  FeatureLine line{out};
  line.cell(feature.record).raw("\t").cell(feature.start - 1).raw("\t").cell(feature.end).raw("\t");
  return line.cell(feature.name).raw("\t0\t").cell(feature.strand).raw("\n").out;
}

char* put_gtf(char* out, const Feature& feature) {
  FeatureLine line{out};
  line.cell(feature.record).raw("\tSeqKit\tlocation\t").cell(feature.start).raw("\t").cell(feature.end);
  return line.raw("\t0\t").cell(feature.strand).raw("\t.\tgene_id \"").attribute(feature.name).raw("\"; \n").out;
}

}  // namespace

void expect_features(const std::vector<Column>& columns, TableStyle style) { find_feature_columns(columns, style); }

std::string spell_features(const Table& table, const std::vector<Column>& columns, TableStyle style) {
  const FeatureColumns at = find_feature_columns(columns, style);
  const auto texts = [&](std::size_t column) -> auto& { return std::get<Strings>(table.columns[column]); };
  const auto numbers = [&](std::size_t column) -> auto& {
    return std::get<std::vector<std::int64_t>>(table.columns[column]);
  };
  std::string text;
  std::size_t size = 0;
  for (std::size_t row = 0, rows = table.rows(); row < rows; ++row) {
    const Feature feature{texts(at.record)[row], texts(at.name)[row], texts(at.strand)[row], numbers(at.start)[row],
                          numbers(at.end)[row]};
    if (size + feature.room() > text.size()) text.resize(2 * size + feature.room());
    size = (style == TableStyle::bed ? put_bed : put_gtf)(&text[size], feature) - text.data();
  }
  text.resize(size);
  return text;
}

}  // namespace sigmill
