#include "pipeline/job/inputs.h"

#include <fnmatch.h>

#include <algorithm>
#include <set>
#include <span>

#include "io/data/text.h"

namespace sigmill {
namespace {

namespace fs = std::filesystem;

bool has_wildcard(const std::string& text) { return text.find_first_of("*?[") != std::string::npos; }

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
      if (part < parts_.size() && ::fnmatch(parts_[part].c_str(), name.c_str(), FNM_PERIOD) == 0) next.insert(part + 1);
    }
    return next;
  }

  void walk(const std::string& folder, const States& states) {
    const fs::path where = folder.empty() ? "." : folder;
    std::error_code error;
    const fs::path real = fs::canonical(where, error);
    if (std::ranges::find(ancestors_, real) != ancestors_.end()) return;  // A link that leads back up.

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
        if (list_.entries.size() == kMaxInputs) throw UsageError(fmt::format("the limit is {} inputs", kMaxInputs));
        list_.entries.push_back({folder + name, root_.size(), true});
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

}  // namespace

InputList list_inputs(const std::vector<Located>& inputs) {
  InputList list{.many = inputs.size() > 1};
  for (const Located& input : inputs) {
    const fs::path path = input.path();
    std::error_code ignored;
    const fs::file_status status = path == "-" ? fs::file_status(fs::file_type::fifo) : fs::status(path, ignored);
    const bool glob = !fs::exists(status) && has_wildcard(input.text);
    if (!glob && !fs::is_directory(status)) {
      list.entries.push_back({path, path.native().size() - path.filename().native().size()});
      continue;
    }
    list.many = true;
    const std::size_t before = list.entries.size() + list.failures.size();
    glob ? scan_glob(list, input) : Scan(list, path, {"**"}).run();
    if (list.entries.size() + list.failures.size() == before) {
      list.failures.push_back(path.string() + (glob ? ": no file matches this" : ": this folder holds no files"));
    }
  }
  return list;
}

}  // namespace sigmill
