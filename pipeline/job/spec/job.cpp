#include "pipeline/job/spec/job.h"

#include "io/data/text.h"
#include "io/sequence/region.h"
#include "pipeline/job/inputs/shard.h"
#include "pipeline/job/spec/allowance.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
const std::vector<Option>& output_options() {
  static const std::vector<Option> options = {
      {.name = "format",
       .type = OptionType::text,
       .help = "The output's format, in place of its extension; text may add a compression, as in tsv.gz"},
      {.name = "depth",
       .type = OptionType::choice,
       .help = "Bits a sample, in place of the input's; 1 is for masks in PNG and TIFF",
       .choices = {"8", "16", "24", "32", "f32", "f64", "1"}},
      {.name = "quality", .type = OptionType::integer, .help = "For lossy formats", .min = 1, .max = 100},
      {.name = "compression",
       .type = OptionType::text,
       .help = "For formats that offer several, or the level of compressed text"},
      {.name = "dither", .help = "Add triangular noise of one level before audio or an image is rounded"},
      {.name = "clip",
       .type = OptionType::choice,
       .help = "What to do when values do not fit the output's depth",
       .default_value = "warn",
       .choices = {"warn", "error"}},
      {.name = "append", .help = "Keep a series' columns, and add the results as NAME_mean and its like"},
      {.name = "title", .type = OptionType::text, .help = "A plot's title, in place of the input's name"},
      {.name = "plot-size",
       .type = OptionType::size,
       .help = "A plot's width and height in pixels, as in 1200x600",
       .min = 200,
       .max = 32000},
      {.name = "log",
       .type = OptionType::choice,
       .help = "The axes of a plot that are logarithmic",
       .choices = {"x", "y", "xy"}},
  };
  return options;
}

const std::vector<Option>& run_options() {
  static const std::vector<Option> options = [] {
    std::vector<Option> all = {
        {.name = "output",
         .letter = 'o',
         .type = OptionType::text,
         .help = "A file, -, a folder/, or a template with {dir} {stem} {ext} {index} {page} {pattern}"},
        {.name = "files-from",
         .type = OptionType::path,
         .help = "More inputs, one a line or ended by NUL; - is standard input"},
        {.name = "dry-run", .help = "List what would be written, and write nothing"},
        {.name = "resume", .help = "Keep what an earlier run finished, unless something has changed"},
        {.name = "fail-fast", .help = "Start no further input once one has failed"},
        {.name = "report",
         .type = OptionType::path,
         .help = "Write each input's outcome as JSON to this file, or to -"},
        {.name = "shard", .type = OptionType::text, .help = "I/N: do part I, from 1, of N parts of the inputs"},
        {.name = "merge-shards",
         .type = OptionType::integer,
         .help = "Join the shared tables and reports of this many shards",
         .min = 1,
         .max = kMaxShards},
        {.name = "threads",
         .letter = 'j',
         .type = OptionType::integer,
         .help = "Threads to use; by default, one for each core that the process may use",
         .min = 1,
         .max = 1024},
        {.name = "max-memory",
         .type = OptionType::bytes,
         .help = "For all files in flight; by default, half of what the machine allows"},
        {.name = "precision",
         .type = OptionType::choice,
         .help = "auto is single for 8-bit, 16-bit and float32 data, and double for deeper",
         .default_value = "auto",
         .choices = {"auto", "single", "double"},
         .shapes_results = true},
        {.name = "quiet", .letter = 'q', .help = "Print errors only"},
        {.name = "verbose", .letter = 'v', .help = "Tell the method that each stage chose"},
        {.name = "as",
         .type = OptionType::choice,
         .help = "Read inputs as this kind, where their content allows several",
         .choices = {"signal", "image", "pages", "sequence"},
         .shapes_results = true},
        {.name = "axes",
         .type = OptionType::axes,
         .help = "Name the axes of a .npy or of plain pages, with letters from tzcyx, as in zyx",
         .shapes_results = true},
        {.name = "alpha",
         .help = "The last channel of a .npy is alpha, and weights the others",
         .shapes_results = true},
        {.name = "rate",
         .type = OptionType::number,
         .help = "The sample rate of signals whose file has none",
         .unit = "Hz",
         .min = 1e-15,
         .shapes_results = true},
        {.name = "columns",
         .type = OptionType::texts,
         .help = "The columns of a series to filter, by name or number; by default, numbers other than the time",
         .shapes_results = true},
        {.name = "delimiter",
         .type = OptionType::text,
         .help = "Between the cells of a series: a character, comma, semicolon, tab, space or none",
         .shapes_results = true},
        {.name = "decimal",
         .type = OptionType::choice,
         .help = "The decimal mark of a series",
         .choices = {"point=.", "comma=,"},
         .shapes_results = true},
        {.name = "header",
         .type = OptionType::choice,
         .help = "Whether a line of names heads a series",
         .choices = {"yes", "no"},
         .shapes_results = true},
        {.name = "time-column",
         .type = OptionType::text,
         .help = "The column of a series that holds the time, by name or number",
         .shapes_results = true},
        {.name = "time-unit",
         .type = OptionType::choice,
         .help = "The unit of times that are numbers; excel is its serial dates",
         .choices = {"ns", "us", "ms", "s", "min", "h", "d", "excel"},
         .shapes_results = true},
        {.name = "date-order",
         .type = OptionType::choice,
         .help = "Whether the day or the month comes first in 01/02/2024",
         .choices = {"dmy", "mdy"},
         .shapes_results = true},
        {.name = "group",
         .type = OptionType::text,
         .help = "Filter the rows of each label in this column alone, by name or number",
         .shapes_results = true},
        {.name = "missing",
         .type = OptionType::texts,
         .help = "More spellings of a missing value in a series, as in -9999,-",
         .shapes_results = true},
        {.name = "sheet",
         .type = OptionType::text,
         .help = "The sheet of a workbook, by name or number; by default the first",
         .shapes_results = true},
        {.name = "hdu",
         .type = OptionType::text,
         .help = "The unit of a FITS file, by name or by number from 0; by default the first image",
         .shapes_results = true},
        {.name = "region",
         .type = OptionType::text,
         .help = "Read only this part of a sequence or a track, as in X:1000-2000: from 1, with the end",
         .shapes_results = true},
        {.name = "salvage",
         .help = "Read the intact part of an input that is cut short or damaged, and tell what is missing",
         .shapes_results = true},
    };
    all.insert(all.end(), output_options().begin(), output_options().end());
    return all;
  }();
  return options;
}

void complete_job(Job& job) {
  link_stages(job);
  const auto reads_text = [](const JobStage& stage) { return stage.traits().reads_text; };
  if (!job.settings.has("as") && std::ranges::any_of(job.stages, reads_text)) job.settings.set("as", "sequence");
}

const Stage& expect_stage(const std::string& name) {
  if (const Stage* stage = find_stage(name)) return *stage;
  const std::string hint = did_you_mean(name, names_of(all_stages()));
  fail("there is no stage '{}'{}", name, hint.empty() ? "; 'sigmill help' lists them" : hint);
}

Settings writing_of(const Job& job, std::size_t stage) {
  Settings writing(output_options());
  writing.override_with(job.settings);
  writing.override_with(job.stages[stage].writing);
  return writing;
}

std::uint64_t memory_limit_of(const Settings& settings) {
  return settings.has("max-memory") ? settings.integer("max-memory") : allowed_memory() / 2;
}

Resources resources_of(const Settings& settings, std::stop_token stop) {
  const std::size_t threads =
      settings.has("threads") ? settings.integer("threads") : std::min(available_threads(), allowed_cores());
  return {std::min(threads, allowed_threads()), memory_limit_of(settings), std::move(stop)};
}

ReadOptions read_options_of(const Settings& settings) {
  constexpr ReadAs kReadAs[] = {ReadAs::signal, ReadAs::image, ReadAs::pages, ReadAs::sequence};
  ReadOptions options;
  if (settings.has("as")) options.as = kReadAs[settings.choice<std::size_t>("as")];
  if (settings.has("rate")) options.rate = settings.number("rate");
  if (settings.has("columns")) options.columns = settings.texts("columns");
  if (settings.has("delimiter")) options.delimiter = settings.text("delimiter");
  if (settings.has("decimal")) options.decimal = settings.text("decimal");
  if (settings.has("header")) options.header = settings.text("header");
  if (settings.has("axes")) options.axes = settings.text("axes");
  const auto given = [&](std::string_view name) { return settings.has(name) ? settings.text(name) : ""; };
  options.series = {given("time-column"), given("time-unit"),        given("date-order"),
                    given("group"),       settings.texts("missing"), given("sheet")};
  if (settings.has("region")) {
    options.region = settings.text("region");
    as_usage("--region", [&] { Region::parse(options.region); });
  }
  options.hdu = given("hdu");
  options.alpha = settings.flag("alpha");
  options.salvage = settings.flag("salvage") ? Salvage::wanted : Salvage::offered;
  options.max_bytes = memory_limit_of(settings);
  return options;
}

ReadOptions stages_read_options(const Settings& settings) {
  ReadOptions options = read_options_of(settings);
  options.all_types = true;
  return options;
}

}  // namespace sigmill
