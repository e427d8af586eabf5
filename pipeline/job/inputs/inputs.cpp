#include "pipeline/job/inputs/inputs.h"

#include <fnmatch.h>

#include <algorithm>
#include <clocale>
#include <set>
#include <span>

#include "io/data/text.h"
#include "pipeline/job/inputs/name_list.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

bool has_wildcard(const std::string& text) { return text.find_first_of("*?[") != std::string::npos; }

/// In the C locale, `?` and `[...]` would stand for one byte of a character that has several.
bool matches_glob_part(const std::string& part, const std::string& name) {
  const auto match = [&] { return ::fnmatch(part.c_str(), name.c_str(), FNM_PERIOD); };
  if (std::ranges::all_of(name, [](unsigned char byte) { return byte < 0x80; })) return match() == 0;
  static auto* const utf8 = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);  // If null, it changes nothing.
  auto* const usual = ::uselocale(utf8);
  const int result = match();
  ::uselocale(usual);
  const bool is_not_utf8 = result != 0 && result != FNM_NOMATCH;
  return (is_not_utf8 ? match() : result) == 0;
}

void add_entry(InputList& list, InputEntry entry) {
  expect_input_count(list.entries.size() + 1);
  list.entries.push_back(std::move(entry));
}

/// Walks one folder or glob. A folder is the glob `**`.
class Scan {
 public:
  Scan(InputList& list, const fs::path& root, std::vector<std::string> parts)
      : list_(list), parts_(std::move(parts)), root_(root.empty() ? "" : (root / "").string()) {}

  void run() { walk(root_, {0}); }

 private:
  /// The parts of the glob that the next name may match. parts_.size() means that all of it has matched.
  using States = std::set<std::size_t>;

  States after(const States& states, const std::string& name) const {
    States next;
    for (std::size_t part : states) {
      for (; part < parts_.size() && parts_[part] == "**"; ++part) {
        if (name.starts_with('.')) continue;
        next.insert(part);
        if (part + 1 == parts_.size()) next.insert(part + 1);
      }
      if (part < parts_.size() && matches_glob_part(parts_[part], name)) next.insert(part + 1);
    }
    return next;
  }

  /// Not a link that leads back up, and no link twice: folders that all link to each other have countless paths.
  bool is_worth_following(const fs::path& link, const fs::path& real) {
    const auto lies_below = [top = (real / "").string()](const fs::path& folder) {
      return (folder / "").string().starts_with(top);
    };
    return std::ranges::none_of(ancestors_, lies_below) &&
           followed_.insert(ancestors_.back() / link.parent_path().filename()).second;
  }

  void walk(const std::string& folder, const States& states) {
    const fs::path where = folder.empty() ? "." : folder;
    std::error_code error;
    const fs::path real = fs::canonical(where, error);
    if (!error && !ancestors_.empty() && fs::is_symlink(where.parent_path(), error) &&
        !is_worth_following(where, real)) {
      return;
    }

    std::vector<std::pair<std::string, fs::file_type>> entries;
    for (fs::directory_iterator entry(where, error); !error && entry != fs::end(entry); entry.increment(error)) {
      std::error_code dangling;
      const fs::file_type type = entry->is_regular_file(dangling) ? fs::file_type::regular
                                 : entry->is_directory(dangling)  ? fs::file_type::directory
                                                                  : fs::file_type::unknown;
      entries.emplace_back(entry->path().filename(), type);
    }
    if (error)
      list_.failures.push_back(fmt::format("{}: cannot read this folder: {}", where.string(), error.message()));
    std::ranges::sort(entries);

    ancestors_.push_back(real);
    for (const auto& [name, type] : entries) {
      const States next = after(states, name);
      if (type == fs::file_type::directory) {
        if (!next.empty() && *next.begin() < parts_.size()) walk(folder + name + "/", next);
      } else if (next.contains(parts_.size()) && type == fs::file_type::regular) {
        add_entry(list_, {folder + name, root_.size(), true});
      } else if (after(states, name.starts_with('.') ? "x" + name : name).contains(parts_.size())) {
        ++list_.skipped;
      }
    }
    ancestors_.pop_back();
  }

  InputList& list_;
  std::vector<std::string> parts_;
  std::string root_;
  std::vector<fs::path> ancestors_;
  std::set<fs::path> followed_;
};

void scan_glob(InputList& list, const Located& glob) {
  fs::path root = glob.base;
  std::vector<std::string> parts;
  for (const fs::path& part : fs::path(glob.text)) {
    if (parts.empty() && !has_wildcard(part)) {
      root /= part;
    } else {
      parts.push_back(part.empty() ? "**" : part.string());
    }
  }
  Scan(list, root, std::move(parts)).run();
}

/// A file, or all that a folder holds. Where there is neither, the name may be a glob.
void add_named(InputList& list, const Located& input, bool may_be_glob) {
  const fs::path path = input.path();
  std::error_code ignored;
  const fs::file_status status = path == "-" ? fs::file_status(fs::file_type::fifo) : fs::status(path, ignored);
  const bool glob = may_be_glob && !fs::exists(status) && has_wildcard(input.text);
  if (!glob && !fs::is_directory(status)) {
    return add_entry(list, {path, path.native().size() - path.filename().native().size()});
  }
  list.many = true;
  const std::size_t before = list.entries.size() + list.failures.size();
  glob ? scan_glob(list, input) : Scan(list, path, {"**"}).run();
  if (list.entries.size() + list.failures.size() == before) {
    list.failures.push_back(path.string() + (glob ? ": no file matches this" : ": this folder holds no files"));
  }
}

/// As for rsync, the folders after a `/./` in a listed name are kept in the outputs.
void add_listed(InputList& list, const std::string& name, const fs::path& base) {
  const std::size_t before = list.entries.size();
  add_named(list, {name == "-" ? "./-" : name, base}, false);
  if (list.entries.size() != before + 1 || list.entries.back().found) return;
  InputEntry& entry = list.entries.back();
  const std::size_t mark = entry.path.rfind("/./");
  if (mark == std::string::npos || name.find("/./") == std::string::npos) return;
  if (entry.path.find("/../", mark) == std::string::npos)
    entry.relative_from = entry.path.find_first_not_of('/', mark + 3);
}

}  // namespace

void expect_input_count(std::size_t count) {
  if (count <= kMaxInputs) return;
  throw UsageError(fmt::format("the limit is {} input files; run them in several batches", kMaxInputs));
}

InputList list_inputs(const Job& job) {
  const std::string names = job.settings.has("files-from") ? job.settings.text("files-from") : "";
  if (job.inputs.empty() && names.empty()) {
    throw UsageError("there is no input; name a file, a folder, a glob or - for standard input");
  }
  if (std::ranges::count(job.inputs, "-", &Located::text) + (names == "-" ? 1 : 0) > 1) {
    throw UsageError("standard input can be read only once");
  }
  InputList list{.many = job.inputs.size() > 1 || !names.empty()};
  for (const Located& input : job.inputs) add_named(list, input, true);
  if (!names.empty()) {
    const auto add = [&](const std::string& name) { add_listed(list, name, job.listed_base); };
    if (as_usage("--files-from " + names, [&] { return read_name_list(names, add, list.entries.size()); }) == 0) {
      list.failures.push_back(input_name(names) + ": this list names no files");
    }
  }
  list.entries.shrink_to_fit();
  return list;
}

}  // namespace sigmill
