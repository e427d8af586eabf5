// Reads a job from TOML. Keys and their types come from the option tables; whatever else is there is an error.
#include <fmt/format.h>
#include <toml++/toml.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "io/data/characters.h"
#include "io/data/file.h"
#include "io/data/text.h"
#include "pipeline/job/spec/links.h"
#include "pipeline/options/parse.h"
#include "pipeline/options/spelling.h"

namespace sigmill {
namespace {

constexpr std::size_t kMaxNesting = 64;

std::string_view type_in_words(const toml::node& node) {
  if (node.is_string()) return "text";
  if (node.is_number()) return "a number";
  if (node.is_boolean()) return "true or false";
  if (node.is_array()) return "a list";
  return node.is_table() ? "a table" : "a date or time";
}

std::string text_of(const toml::node& node) {
  if (!node.is_string()) fail("text in quotes is needed here, and this is {}", type_in_words(node));
  const std::string& text = node.as_string()->get();
  if (text.find('\0') != std::string::npos) fail("it holds the character NUL, which no name or value can");
  return text;
}

std::string number_of(const toml::node& node) {
  if (!node.is_number()) fail("a number is needed here, and this is {}", type_in_words(node));
  return node.is_integer() ? std::to_string(node.as_integer()->get())
                           : fmt::format("{}", node.as_floating_point()->get());
}

/// [1, 2] as "1,2".
std::string numbers_of(const toml::array& list, char separator) {
  if (list.empty()) fail("a number is needed here, and this is an empty list");
  std::string text;
  for (const toml::node& element : list) {
    if (!text.empty()) text += separator;
    text += number_of(element);
  }
  return text;
}

/// The same, and [[1, 2], [3, 4]] as "1,2;3,4".
std::string rows_of_numbers(const toml::array& list, char separator) {
  if (!list.is_homogeneous(toml::node_type::array)) return numbers_of(list, separator);
  std::string text;
  for (const toml::node& row : list) {
    if (!text.empty()) text += ';';
    text += numbers_of(*row.as_array(), separator);
  }
  return text;
}

/// [1, "5-20", "DAPI"] as "1,5-20,DAPI".
std::string picks_of(const toml::array& list) {
  std::vector<std::string> picks;
  for (const toml::node& element : list) picks.push_back(element.is_number() ? number_of(element) : text_of(element));
  return fmt::format("{}", fmt::join(picks, ","));
}

std::vector<std::string> texts_of(const toml::node& node) {
  if (!node.is_array()) return {text_of(node)};
  std::vector<std::string> texts;
  for (const toml::node& element : *node.as_array()) texts.push_back(text_of(element));
  return texts;
}

/// toml++ recurses once for each part of a dotted key, with no limit, so depth is counted before it parses.
void check_nesting(std::string_view text, const std::string& file) {
  std::size_t brackets = 0;
  std::size_t dots = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char symbol = text[i];
    if (symbol == '#') {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (symbol == '"' || symbol == '\'') {
      const std::string quote(text.substr(i).starts_with(std::string(3, symbol)) ? 3 : 1, symbol);
      for (i += quote.size(); i < text.size() && !text.substr(i).starts_with(quote);) {
        i += symbol == '"' && text[i] == '\\' ? 2 : 1;
      }
      while (quote.size() == 3 && i + 1 < text.size() && text[i + 1] == symbol) ++i;
    } else if (symbol == '[' || symbol == '{') {
      ++brackets;
    } else if (symbol == ']' || symbol == '}') {
      brackets -= brackets > 0 ? 1 : 0;
    } else {
      dots = symbol == '\n' || symbol == ',' || symbol == '=' ? 0 : dots + (symbol == '.' ? 1 : 0);
    }
    if (brackets + dots > kMaxNesting) {
      throw UsageError(fmt::format("{}:{}: it is nested deeper than the limit of {}", file,
                                   std::ranges::count(text.substr(0, i), '\n') + 1, kMaxNesting));
    }
  }
}

std::string read_text(const std::filesystem::path& path) {
  InputFile file(path);
  std::size_t wanted = kChunkBytes;
  while (wanted <= kMaxLineBytes && file.peek(wanted).size() == wanted) wanted *= 4;
  const std::string_view text = file.peek(std::min(wanted, kMaxLineBytes + 1));
  if (text.size() > kMaxLineBytes) fail("it is larger than a job file's limit of {}", describe_bytes(kMaxLineBytes));
  return std::string(without_byte_order_mark(text));
}

class JobFileReader {
 public:
  explicit JobFileReader(const std::filesystem::path& path) : file_(path), folder_(path.parent_path()) {
    job_.file = path;
    job_.listed_base = folder_;
  }

  Job read() {
    const std::string text = as_usage(file_, [&] { return read_text(file_); });
    check_nesting(text, file_);
    toml::table root;
    try {
      root = toml::parse(text);
    } catch (const toml::parse_error& error) {
      throw UsageError(fmt::format("{}: this is not valid TOML: {}", at(error.source()), error.description()));
    }
    std::optional<Located> output;
    for_each_key(root, {"input", "stage"}, {&job_.settings}, [&](std::string_view key, const toml::node& value) {
      if (key == "input") {
        for (std::string& input : texts_of(value)) job_.inputs.push_back({std::move(input), folder_});
      } else if (key == "output") {
        output = {text_of(value), folder_};
      } else if (key == "stage") {
        if (!value.is_array_of_tables()) fail("each stage starts with a line [[stage]], in double brackets");
        for (const toml::node& stage : *value.as_array()) read_stage(*stage.as_table());
      } else {
        set(job_.settings, key, value);
      }
    });
    if (job_.stages.empty()) throw UsageError(file_ + ": it has no stage; add [[stage]], and below it use = \"NAME\"");
    link();
    JobStage& last = job_.stages.back();
    if (output && last.output) throw UsageError(last.where() + ": it has an output, and so has the top of the file");
    if (output) last.output = output;
    return std::move(job_);
  }

 private:
  std::string at(const toml::source_region& region) const {
    return fmt::format("{}:{}:{}", file_, region.begin.line, region.begin.column);
  }

  /// Visits keys in the file's order, so that the first fault is the one reported, and refuses unknown ones.
  template <class Visit>
  void for_each_key(const toml::table& table, std::vector<std::string_view> known,
                    const std::vector<const Settings*>& tables, Visit visit) const {
    for (const Settings* settings : tables) std::ranges::copy(names_of(settings->options()), std::back_inserter(known));
    std::vector<const toml::key*> keys;
    for (const auto& entry : table) keys.push_back(&entry.first);
    std::ranges::sort(keys, [](const auto* a, const auto* b) { return a->source().begin < b->source().begin; });
    for (const toml::key* key : keys) {
      if (std::ranges::find(known, key->str()) == known.end()) {
        throw UsageError(fmt::format("{}: unknown key '{}'{}", at(key->source()), key->str(), hint(key->str(), known)));
      }
      const toml::node& value = *table.get(key->str());
      as_usage(fmt::format("{}: {}", at(value.source()), key->str()), [&] { visit(key->str(), value); });
    }
  }

  std::string hint(std::string_view key, const std::vector<std::string_view>& known) const {
    if (key == "input" || job_.settings.find(key) != nullptr) return " in a stage; it goes above the first [[stage]]";
    const std::string nearest = did_you_mean(key, known);
    return nearest.empty() ? fmt::format("; the keys here are {}", fmt::join(known, ", ")) : nearest;
  }

  void read_stage(const toml::table& table) {
    const std::string origin = at(table.source());
    if (job_.stages.size() == kMaxStages)
      throw UsageError(fmt::format("{}: the limit is {} stages", origin, kMaxStages));
    const toml::node* use = table.get("use");
    if (use == nullptr) throw UsageError(origin + ": this stage lacks use = \"NAME\"; 'sigmill help' lists the names");
    JobStage stage(*as_usage(at(use->source()), [&] { return &expect_stage(text_of(*use)); }));
    stage.origin = origin;
    if (!job_.stages.empty()) stage.from = job_.stages.size() - 1;
    for_each_key(table, {"use", "name", "from", "output"}, {&stage.settings, &stage.writing},
                 [&](std::string_view key, const toml::node& value) {
                   if (key == "name") {
                     stage.name = text_of(value);
                     if (stage.name.empty() || stage.name == "input") fail("a stage cannot be called '{}'", stage.name);
                   } else if (key == "from") {
                     links_.push_back({job_.stages.size(), text_of(value), at(value.source()) + ": from"});
                   } else if (key == "output") {
                     stage.output = {text_of(value), folder_};
                   } else if (key != "use") {
                     set(stage.settings.find(key) != nullptr ? stage.settings : stage.writing, key, value);
                   }
                 });
    job_.stages.push_back(std::move(stage));
  }

  /// Every stage's name is known by now, so that a cycle can be told from a misspelling.
  void link() {
    for (const Link& link : links_) {
      const auto named = std::ranges::find(job_.stages, link.name, &JobStage::name);
      job_.stages[link.stage].from = named != job_.stages.end() ? From(named - job_.stages.begin()) : std::nullopt;
    }
    for (const Link& link : links_) {
      job_.stages[link.stage].from = as_usage(link.where, [&] { return find_source(job_, link.stage, link.name); });
    }
    link_stages(job_);
    for (JobStage& stage : job_.stages) {
      for (const Option& option : stage.settings.options()) {
        if (option.type != OptionType::operand || !stage.settings.names_file(option.name)) continue;
        const Located file{stage.settings.text(option.name), folder_};
        stage.settings.assign(option.name, Operand{.kind = Operand::Kind::file, .name = file.path()});
      }
    }
  }

  /// Spells the value as the command line would, so that one parser checks both.
  void set(Settings& settings, std::string_view key, const toml::node& value) const {
    const auto in_folder = [&](const std::string& path) { return Located{path, path.empty() ? "" : folder_}.path(); };
    const OptionType type = settings.find(key)->type;
    if (counts_bases(*settings.find(key)) && value.is_string()) return settings.set(key, text_of(value));
    switch (type) {
      case OptionType::flag:
        if (!value.is_boolean()) fail("true or false is needed here, and this is {}", type_in_words(value));
        return settings.set(key, value.as_boolean()->get() ? "true" : "false");
      case OptionType::integer:
      case OptionType::number: return settings.set(key, number_of(value));
      case OptionType::path: return settings.set(key, in_folder(text_of(value)));
      case OptionType::texts:
        for (const std::string& text : texts_of(value)) settings.set(key, text);
        return;
      default:
        if (value.is_number()) return settings.set(key, number_of(value));
        if (value.is_array()) {
          if (type == OptionType::choice || type == OptionType::bytes || type == OptionType::operand)
            fail("one value is needed here, and this is a list");
          if (type == OptionType::selection) return settings.set(key, picks_of(*value.as_array()));
          const bool sides = type == OptionType::size || type == OptionType::extent;
          return settings.set(key, rows_of_numbers(*value.as_array(), sides ? 'x' : ','));
        }
        const std::string text = text_of(value);
        settings.set(key, type == OptionType::matrix && !is_matrix_literal(text) ? in_folder(text).string() : text);
    }
  }

  /// A key `from`.
  struct Link {
    std::size_t stage;
    std::string name;
    std::string where;
  };

  std::vector<Link> links_;
  std::string file_;
  std::filesystem::path folder_;
  Job job_;
};

}  // namespace

Job read_job_file(const std::filesystem::path& path) { return JobFileReader(path).read(); }

}  // namespace sigmill
