// sigmill diff: two files, value by value.
#include "io/data/text.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/verify/compare/file_diff.h"

namespace sigmill {
namespace {

std::string describe_diff(const Difference& difference, const Allowance& allowance) {
  std::string text;
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:13}{}\n", label, printable(value));
  };
  if (!difference.shape.empty()) line("shape", difference.shape);
  line("values", fmt::format("{} compared, {} unequal", difference.values, difference.differing));
  if (const std::optional<Discrepancy>& worst = difference.worst) {
    line("largest",
         fmt::format("{:g} at {}: {} against {}", difference.largest, worst->place, worst->first, worst->second));
    line("relative L2", fmt::format("{:g}", difference.relative));
  }
  line("tolerance", describe(allowance));
  const char* if_accepted = difference.differing == 0 ? "equal" : "within tolerance";
  line("verdict", allowance.accepts(difference) ? if_accepted : "different");
  return text;
}

}  // namespace

std::vector<Option> diff_options() {
  std::vector<Option> options = Allowance::options();
  options.push_back(
      {.name = "scale", .type = OptionType::number, .help = "Multiply B's values first", .default_value = "1"});
  return options;
}

ExitStatus diff_command(Arguments& arguments) {
  Settings settings(diff_options());
  const std::vector<std::string> files = arguments.words(&settings, "diff");
  if (arguments.only_parses()) return kSuccess;
  if (files.size() != 2) throw UsageError("diff takes two files: sigmill diff A B");
  if (files[0] == "-" && files[1] == "-") throw UsageError("only one of the two files can be standard input");
  arguments.refuse_output_options("diff");

  ReadOptions options = read_options_of(arguments.run);
  options.notify = [log = console_log(arguments.run)](const std::string& text) { log(Severity::notice, text); };
  const Allowance allowance = Allowance::from(settings, {});
  const Difference difference = diff_files(files[0], files[1], settings.number("scale"), options);
  print_result(describe_diff(difference, allowance));
  return allowance.accepts(difference) ? kSuccess : kFailure;
}

}  // namespace sigmill
