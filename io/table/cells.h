// How one cell is spelled. Each function writes at `out` and returns the new end.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace sigmill {

enum class TableStyle { tsv, csv, json, jsonl, bed, gtf, bedgraph };

constexpr std::string_view name_of(TableStyle style) {
  constexpr std::string_view kNames[] = {"tsv", "csv", "json", "jsonl", "bed", "gtf", "bedgraph"};
  return kNames[static_cast<int>(style)];
}

constexpr bool is_json(TableStyle style) { return style == TableStyle::json || style == TableStyle::jsonl; }
constexpr bool is_feature_style(TableStyle style) {
  return style == TableStyle::bed || style == TableStyle::gtf || style == TableStyle::bedgraph;
}

/// The room that a number needs, and that a text needs when every byte becomes `\u001f`, in quotes.
inline constexpr std::size_t kNumberRoom = 32;
constexpr std::size_t text_room(std::string_view text) { return 6 * text.size() + 3; }

/// The fewest digits that read back as the same value. JSON has no NaN or infinity, so they are null there.
char* put_cell(char* out, std::int64_t value, TableStyle style);
char* put_cell(char* out, float value, TableStyle style);
char* put_cell(char* out, double value, TableStyle style);

/// Whether no style needs to change a byte of `text`.
bool is_plain(std::string_view text);

/// Whether a spreadsheet would evaluate this. A sign before nothing but digits is a strand or a number.
bool is_formula(std::string_view text);

/// Any bytes, quoted or escaped so that they stay one cell of plain text.
char* put_cell(char* out, std::string_view text, TableStyle style);

}  // namespace sigmill
