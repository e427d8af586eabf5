// sigmill multiply and sigmill power: exact integers, polynomials and matrices.
#include <cmath>

#include "io/data/text.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/exact_operand.h"
#include "pipeline/cli/process.h"
#include "pipeline/job/inputs/real_names.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

std::string read_operand_file(const std::string& path, std::uint64_t max_bytes) {
  InputFile file(path);
  std::string text;
  for (std::size_t count = kChunkBytes; count == kChunkBytes;) {
    if (std::max<std::uint64_t>(text.size(), file.size().value_or(0)) > max_bytes / 4) {
      fail("it is too large for the memory limit of {}; raise --max-memory",
           describe_bytes(static_cast<double>(max_bytes)));
    }
    text.resize(text.size() + kChunkBytes);
    count = file.read(std::as_writable_bytes(std::span(text).last(kChunkBytes)));
    text.resize(text.size() - kChunkBytes + count);
  }
  return text;
}

IntegerMatrix read_operand(const std::string& word, const std::string& role, std::uint64_t max_bytes) {
  if (!word.starts_with('@')) {
    const bool names_file = word == "-" || identify_file(word);
    try {
      return parse_exact_operand(word, max_bytes);
    } catch (const Error& error) {
      throw UsageError(
          fmt::format("{}, {}{}", role, error.what(), names_file ? "; to read a file, write @" + word : ""));
    }
  }
  IntegerMatrix operand;
  about_file(input_name(word.substr(1)),
             [&] { operand = parse_exact_operand(read_operand_file(word.substr(1), max_bytes), max_bytes); });
  return operand;
}

IntegerMatrix as_row(Polynomial polynomial) {
  return {1, polynomial.coefficients.size(), std::move(polynomial.coefficients)};
}

IntegerMatrix multiply_operands(IntegerMatrix a, IntegerMatrix b, const ExactOptions& options) {
  if (a.entries.size() == 1 && b.entries.size() == 1) return {1, 1, {multiply(a.entries[0], b.entries[0], options)}};
  if (a.rows == 1 && b.rows == 1)
    return as_row(multiply(Polynomial{std::move(a.entries)}, Polynomial{std::move(b.entries)}, options));
  if (a.entries.size() > 1 && b.entries.size() > 1) return multiply(a, b, options);
  // An integer scales a matrix.
  if (b.entries.size() == 1) std::swap(a, b);
  b.entries = multiply(a, {1, b.entries.size(), std::move(b.entries)}, options).entries;
  return b;
}

IntegerMatrix raise_operand(IntegerMatrix base, const IntegerMatrix& exponent, const ExactOptions& options) {
  if (exponent.entries.size() > 1)
    fail("the exponent must be one whole number, and this has {}", exponent.entries.size());
  if (base.rows > 1) return power(base, exponent.entries[0], options);
  return as_row(power(Polynomial{std::move(base.entries)}, exponent.entries[0], options));
}

void write_result(const IntegerMatrix& result, bool hexadecimal, OutputFile& file) {
  std::string text;
  for (std::size_t i = 1; i <= result.entries.size(); ++i) {
    text += hexadecimal ? result.entries[i - 1].hexadecimal() : result.entries[i - 1].decimal();
    text += i == result.entries.size() ? '\n' : i % result.columns == 0 ? ';' : ',';
    if (text.size() >= kChunkBytes) file.write(std::exchange(text, {}));
  }
  file.write(text);
}

std::string describe_excess(const ResultTooLarge& excess, std::uint64_t max_bytes) {
  const std::string limit = describe_bytes(static_cast<double>(max_bytes));
  if (excess.needed_bytes > 0x1p70)
    return fmt::format("the result would have over 1e+18 digits; the memory limit is {}", limit);
  return fmt::format(
      "the result would have about {:.3g} digits ({}) and need {} of memory, and the limit is {}; raise --max-memory",
      excess.result_bits * std::log10(2), describe_bytes(excess.result_bits / 8), describe_bytes(excess.needed_bytes),
      limit);
}

/// Returns the name of the output.
std::string check_exact_line(const std::string& command, const std::vector<std::string>& words, const Settings& run) {
  if (words.size() != 2) {
    throw UsageError(fmt::format("{0} takes two operands, as in: sigmill {0} {1}", command,
                                 command == "power" ? "2 100" : "1,2 1,3,2"));
  }
  if (words[0] == "@-" && words[1] == "@-") throw UsageError("standard input can be read only once");
  constexpr std::string_view kHeeded[] = {"output", "max-memory", "threads", "quiet", "verbose"};
  for (const Option& option : run_options()) {
    if (run.has(option.name) && std::ranges::count(kHeeded, option.name) == 0) {
      throw UsageError(fmt::format("{} has no use for --{}; leave it out", command, option.name));
    }
  }
  const std::string output = run.has("output") ? run.text("output") : "-";
  for (const std::string& word : words) {
    if (output == "-" || !word.starts_with('@') || !identify_file(output) ||
        identify_file(output) != identify_file(word.substr(1)))
      continue;
    throw UsageError(fmt::format("the output {} is also an input; write to another name", output));
  }
  return output;
}

}  // namespace

std::vector<Option> exact_options() {
  return {{.name = "method",
           .type = OptionType::choice,
           .help = "auto picks by size; all give the same result",
           .default_value = "auto",
           .choices = {"auto", "schoolbook", "karatsuba", "fft", "strassen"}},
          {.name = "hex", .help = "Print hexadecimal"}};
}

ExitStatus exact_command(const std::string& command, Arguments& arguments) {
  arguments.add_run_options(exact_options());
  const std::vector<std::string> words = arguments.words();
  if (arguments.only_parses()) return kSuccess;
  const Settings& run = arguments.run;
  const std::string output = check_exact_line(command, words, run);
  prepare_process();
  const ExactOptions options{run.choice<ProductMethod>("method"), memory_limit_of(run)};
  const bool raises = command == "power";
  IntegerMatrix first = read_operand(words[0], raises ? "the base" : "the first operand", options.max_bytes);
  IntegerMatrix second = read_operand(words[1], raises ? "the exponent" : "the second operand", options.max_bytes);

  IntegerMatrix result;
  const auto compute = [&] {
    try {
      result = raises ? raise_operand(std::move(first), second, options)
                      : multiply_operands(std::move(first), std::move(second), options);
    } catch (const ResultTooLarge& excess) {
      throw Error(describe_excess(excess, options.max_bytes));
    }
  };
  const auto shown = [](const std::string& word) { return word.size() > 40 ? word.substr(0, 37) + "..." : word; };
  const std::string where = fmt::format("{} {} {}", command, shown(words[0]), shown(words[1]));
  words[0].starts_with('@') || words[1].starts_with('@') ? about_file(where, compute) : as_usage(where, compute);
  about_file(output_name(output), [&] {
    StagedFile file(output, false);
    write_result(result, run.flag("hex"), file.file());
    file.seal();
    file.commit();
  });
  return kSuccess;
}

}  // namespace sigmill
