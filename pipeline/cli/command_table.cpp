#include "pipeline/cli/command_table.h"

#include <algorithm>

namespace sigmill {
namespace {

constexpr std::string_view kExactDetails =
    "An operand is an integer of any size (-12, 0x1f), a polynomial as its coefficients, lowest first (1,2,3), or a "
    "matrix ('1,1;1,0'). @FILE reads one from a file, where line breaks may part the rows, and @- from standard "
    "input. The result has the same form, and goes to standard output or to -o. One past --max-memory is refused.";

}  // namespace

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = {
      {.name = "run",
       .usage = "JOB.toml [INPUT...]",
       .summary = "Run a job file",
       .details = "A job file names inputs, and holds a [[stage]] table for each stage, with its options as keys. Its "
                  "paths are relative to it. INPUTs replace its inputs, and options on the line override its own. "
                  "--print-job turns any command line into a job file.",
       .examples = {"run clean.toml 'scans/*.tif' --set median.size=7"},
       .operands = Operands::job_file,
       .run = [](Arguments& arguments) { return job_command("run", arguments); }},
      {.name = "check",
       .usage = "JOB.toml",
       .summary = "Validate a job file, and show its graph",
       .details = "Finds every fault that shows without reading inputs, and writes nothing.",
       .examples = {"check clean.toml"},
       .operands = Operands::job_file,
       .run = check_command},
      {.name = "compare",
       .usage = "STAGE ... INPUT...",
       .summary = "Check stages against FFTW, OpenCV or their definition",
       .details =
           "Runs each stage and its reference on your own files, and tells how far the results differ, where, and how "
           "long each took. It takes a chain of stages, or run JOB.toml; each stage is checked on the input that it "
           "really gets. No output is written. The tolerance is the stage's own unless you give one. The exit status "
           "is 0 within tolerance, and else 1.",
       .examples = {"compare median --size 5 then gaussian --sigma 3 photo.png", "compare run clean.toml"},
       .operands = Operands::job,
       .options = compare_options(),
       .run = compare_command},
      {.name = "submit",
       .usage = "--tasks N run ...",
       .summary = "Run a batch as a Slurm job array",
       .details =
           "Checks the job, which is run JOB.toml or a chain of stages, and hands it to sbatch: an array whose task I "
           "runs this line with --shard I/N, and a step after it that runs the line with --merge-shards N. -j N asks "
           "for N CPUs a task; without it, a task uses those that it is given. --resume passes to the tasks. --dry-run "
           "prints the calls and scripts, and submits nothing. All nodes must see this program and these files at the "
           "same paths.",
       .examples = {"submit --tasks 50 run clean.toml", "submit --tasks 8 --wait median --size 5 scans/ -o clean/"},
       .operands = Operands::job,
       .options = submit_options(),
       .run = submit_command},
      {.name = "info",
       .usage = "[FILE...]",
       .summary = "Tell what files hold, or what this program runs on",
       .details = "Reads each file to its end, and prints its format, kind and shape. With no FILE, it prints the SIMD "
                  "level, the threads, the memory budget and the versions of the libraries.",
       .examples = {"info take.flac scans/"},
       .operands = Operands::files,
       .shared = {"files-from", "as", "rate", "columns", "delimiter", "decimal", "header", "max-memory", "verbose"},
       .run = info_command},
      {.name = "diff",
       .usage = "A B",
       .summary = "Compare two files, value by value",
       .details = "A and B are sounds, images, .npy arrays or tables, in any two formats; B is the reference. With no "
                  "tolerance, all values must be equal. NaN equals NaN, and another shape is a difference. The exit "
                  "status is 0 within tolerance, and else 1.",
       .examples = {"diff --tolerance 1 ours.png theirs.tif"},
       .operands = Operands::files,
       .options = diff_options(),
       .shared = {"as", "rate", "columns", "delimiter", "decimal", "header", "max-memory", "quiet"},
       .run = diff_command},
      {.name = "multiply",
       .usage = "A B",
       .summary = "Multiply integers, polynomials or matrices exactly",
       .details = kExactDetails,
       .examples = {"multiply 1,2 1,3,2"},
       .operands = Operands::numbers,
       .options = exact_options(),
       .shared = {"output", "max-memory"},
       .run = [](Arguments& arguments) { return exact_command("multiply", arguments); }},
      {.name = "power",
       .usage = "A N",
       .summary = "Raise an integer, polynomial or matrix to a power, exactly",
       .details = kExactDetails,
       .examples = {"power '1,1;1,0' 100"},
       .operands = Operands::numbers,
       .options = exact_options(),
       .shared = {"output", "max-memory"},
       .run = [](Arguments& arguments) { return exact_command("power", arguments); }},
      {.name = "help",
       .usage = "[STAGE|COMMAND]",
       .summary = "Explain a stage or a command",
       .details = "With --format, it prints the stage reference in Markdown, a JSON Schema of job files for editors, "
                  "the man page, or the script that completes sigmill's command lines in a shell.",
       .examples = {"help median", "help --format schema"},
       .operands = Operands::topic,
       .options = {{.name = "format",
                    .type = OptionType::choice,
                    .help = "What to print",
                    .default_value = "text",
                    .choices = {"text", "markdown", "schema", "man", "bash", "zsh", "fish"}}},
       .run = help_command},
  };
  return commands;
}

const Command* find_command(std::string_view name) {
  const auto command = std::ranges::find(all_commands(), name, &Command::name);
  return command != all_commands().end() ? &*command : nullptr;
}

}  // namespace sigmill
