#include "pipeline/verify/compare/comparison.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ranges>

#include "io/data/text.h"
#include "io/formats/formats.h"
#include "pipeline/graph/broadcast.h"
#include "pipeline/graph/plan_cache.h"
#include "pipeline/job/inputs/inputs.h"
#include "pipeline/job/run/faults.h"
#include "pipeline/job/spec/checked_job.h"
#include "pipeline/job/spec/links.h"
#include "pipeline/verify/compare/ask_reference.h"

namespace sigmill {
namespace {

Allowance published_allowance(const Tolerance& tolerance, const Settings& settings, const Layout& input) {
  if (tolerance.absolute > 0) return {.absolute = tolerance.absolute};
  if (tolerance.levels > 0 && input.kind == Kind::image && !is_float(input.depth))
    return {.absolute = tolerance.levels};
  const bool single = settings.working_type(input) == SampleType::f32;
  const double relative = single ? tolerance.relative_single : tolerance.relative_double;
  return relative > 0 ? Allowance{.relative = relative} : Allowance{};
}

Array without_decibels(const Array& levels, double per_decade) {
  Array values(SampleType::f64, levels.rows(), levels.width(), levels.channels());
  visit_float(levels.type(), [&]<class T>() {
    std::ranges::transform(levels.samples<T>(), values.samples<double>().begin(),
                           [=](double level) { return std::pow(10, level / per_decade); });
  });
  return values;
}

Difference measure_against(const HeldItem& ours, Answer& answer, bool undo_decibels) {
  Layout layout = ours.layout;
  layout.columns = answer.columns;
  if (answer.columns.empty()) {
    layout.length = answer.samples.rows();
    layout.width = answer.samples.width();
    layout.channels = answer.samples.channels();
  }
  DifferenceMeter meter(/*by_row=*/true);
  meter.begin(ours.layout, layout);
  const auto add = [&](DifferenceMeter::Side side, ChunkPtr chunk) {
    if (undo_decibels) {
      chunk = std::make_shared<const Chunk>(without_decibels(std::get<Array>(*chunk), answer.decibels_per_decade));
    }
    meter.add(side, std::move(chunk));
  };
  add(DifferenceMeter::second, answer.columns.empty() ? std::make_shared<const Chunk>(std::move(answer.samples))
                                                      : std::make_shared<const Chunk>(std::move(answer.table)));
  for (const ChunkPtr& chunk : ours.chunks) add(DifferenceMeter::first, chunk);
  meter.end();
  return meter.result();
}

class JobComparer {
 public:
  JobComparer(const Job& job, const Settings& bounds, const Log& log, const std::function<void(const Finding&)>& found)
      : job_(job), bounds_(bounds), log_(log), found_(found), checked_(check_stages(job)) {}

  Comparison run() {
    const InputList inputs = list_inputs(job_);
    comparison_.skipped = inputs.skipped;
    for (const std::string& failure : inputs.failures) report_error(failure);
    for (const InputEntry& input : inputs.entries) try_input(input);
    if (comparison_.errors.empty()) compare_gathered(true);
    if (comparison_.findings.empty() && comparison_.errors.empty()) {
      if (comparison_.skipped == 0) fail("nothing was compared, as no stage here has a reference");
      fail("found nothing to compare among {}; -v tells why", counted(comparison_.skipped, "file"));
    }
    return std::move(comparison_);
  }

 private:
  void report_error(const std::string& message) {
    log_(Severity::error, message);
    comparison_.errors.push_back(message);
  }

  void try_input(const InputEntry& input) {
    current_ = {.input = input_name(input.path)};
    std::erase_if(frames_, [&](const auto& left_over) { return !job_.stages[left_over.first].joins_files(); });
    try {
      compare_input(input.path);
    } catch (const ClosedPipe&) {
      throw;
    } catch (const std::exception&) {
      const std::string where = current_.input + (current_.stage.empty() ? ": " : ": " + current_.stage + ": ");
      const std::string cause = message_of(std::current_exception());
      if (!input.found || !is_unsuitable(std::current_exception())) return report_error(where + cause);
      ++comparison_.skipped;
      log_(Severity::detail, where + "skipped: " + cause);
    }
  }

  void compare_input(const std::string& path) {
    ReadOptions options = read_options_of(job_.settings);
    options.notify = [this](const std::string& text) { log_(Severity::notice, current_.input + ": " + text); };
    const std::unique_ptr<Reader> reader = open_reader(InputFile(path), options);
    while (const std::optional<Header> header = reader->next_item()) {
      if (header->pages > 1) current_.page = header->page + 1;
      if (header->group) current_.page = header->group->index + 1;
      // An input that a stage refuses is not worth reading.
      for (std::size_t index = 0; index < job_.stages.size(); ++index) {
        current_.stage = job_.stages[index].name;
        const Graph::Stage& stage = checked_.graph.stages[index];
        if (!stage.from && stage.others.empty()) stage.binder(header->layout);
      }
      current_.stage.clear();
      results_.clear();
      compare_branches(std::nullopt, hold_item(*reader, *header, options.max_bytes), options.max_bytes);
      current_.stage.clear();
    }
    compare_gathered(false);
  }

  void compare_branches(From from, const HeldItem& input, std::uint64_t max_bytes) {
    const std::uint64_t left = max_bytes - std::min(max_bytes, input.bytes);
    if (has_joins_) results_[from] = input;
    for (std::size_t index = 0; index < job_.stages.size(); ++index) {
      const JobStage& stage = job_.stages[index];
      if (stage.from != from && std::ranges::count(stage.also_from, from) == 0) continue;
      current_.stage = stage.name;
      if (!checked_.graph.stages[index].others.empty()) {
        compare_join(index, left);
      } else if (stage.joins_files() && stage.stage->reference.empty()) {
        tell_not_compared("it has no reference");
      } else if (stage.traits().regroups_pages) {
        checked_.graph.stages[index].binder(input.layout);
        frames_[index].add_frame(input, max_bytes);
      } else if (BoundPlan(input.layout, checked_.graph.stages[index].binder(input.layout)).groups() != nullptr) {
        if (current_.page.value_or(1) == 1) tell_not_compared("it has no reference along z");
      } else {
        compare_from(index, input, nullptr, left);
      }
    }
  }

  void tell_not_compared(std::string_view cause) const {
    log_(Severity::notice,
         fmt::format("{}: {}: {}, and what follows it is not compared", current_.input, current_.stage, cause));
  }

  /// It runs once both of its inputs are there for the page at hand.
  void compare_join(std::size_t index, std::uint64_t left) {
    const Graph::Stage& stage = checked_.graph.stages[index];
    const auto* file = std::get_if<SideFile>(&stage.others.front());
    const auto is_regrouped = [&](std::size_t above) {
      return job_.stages[above].traits().regroups_pages && depends_on(job_, index, above);
    };
    if (file == nullptr && std::ranges::any_of(std::views::iota(std::size_t{0}, index), is_regrouped)) {
      return tell_not_compared("its inputs are made of different pages");
    }
    if (!results_.contains(stage.from) || (file == nullptr && !results_.contains(std::get<From>(stage.others.front()))))
      return;
    const HeldItem first = results_[stage.from];
    const HeldItem second = (file != nullptr ? partner_in(checked_.side_files[file->index], first, left)
                                             : results_[std::get<From>(stage.others.front())])
                                .alone();
    compare_from(index, first, &second, left);
  }

  HeldItem partner_in(const SideFileName& file, const HeldItem& first, std::uint64_t max_bytes) const {
    const std::unique_ptr<Reader> reader = open_side_file(file, read_options_of(job_.settings));
    Header header = reader->next_item().value();
    const std::int64_t page =
        partner_of(first.layout.page_axes, first.frames.front().header.page, header.layout.page_axes).page;
    while (header.page < page) header = reader->next_item().value();
    return hold_item(*reader, header, max_bytes);
  }

  /// The stages that have been gathering frames, either over files or over pages.
  void compare_gathered(bool over_files) {
    for (std::size_t index = 0; index < job_.stages.size(); ++index) {
      if (!frames_.contains(index) || (job_.stages[index].joins_files() && !over_files)) continue;
      const HeldItem frames = std::move(frames_.extract(index).mapped());
      if (over_files) current_.input = counted(frames.frames.size(), "frame");
      current_.page.reset();
      current_.stage = job_.stages[index].name;
      const std::uint64_t max_bytes = memory_limit_of(job_.settings);
      results_.clear();
      compare_from(index, frames, nullptr, max_bytes - std::min(max_bytes, frames.bytes));
    }
  }

  void compare_from(std::size_t index, const HeldItem& input, const HeldItem* second, std::uint64_t left) {
    const Binder& own = checked_.graph.stages[index].binder;
    const Layouts inputs =
        second == nullptr ? Layouts(input.layout) : Layouts(std::vector{input.alone().layout, second->layout});
    const bool unchecked = job_.stages[index].stage->reference.empty() || own(inputs).lacks_reference;
    // A reference knows only the rows, so a table is made without their dates and the file's order.
    const Binder binder = [&](Layouts layouts) {
      if (!unchecked && job_.stages[index].stage->gives(input.layout.kind) == Kind::table)
        layouts.all.front().places = nullptr;
      return own(layouts);
    };
    StageRun ours =
        second == nullptr ? run_stage(binder, input, nullptr, left) : run_stage(binder, input.alone(), second, left);
    if (second != nullptr) {
      Header& header = ours.result.frames.front().header = input.frames.front().header;
      ours.result.layout.page_axes = input.layout.page_axes;
      header.layout = ours.result.layout;
    }
    if (unchecked) {
      log_(Severity::notice,
           fmt::format("{}: {}: it has no reference{}", current_.input, current_.stage,
                       job_.stages[index].stage->reference.empty() ? "" : " for these options and this input"));
    } else {
      compare_stage(job_.stages[index], input, second, ours, left - std::min(left, input.bytes + ours.result.bytes));
    }
    for (std::size_t page = 0; page < ours.result.frames.size(); ++page) {
      if (ours.result.frames.size() > 1) current_.page = page + 1;
      compare_branches(index, ours.result.frame(page), left);
    }
  }

  void compare_stage(const JobStage& stage, const HeldItem& input, const HeldItem* second, const StageRun& ours,
                     std::uint64_t max_bytes) {
    Settings settings = stage.settings;
    settings.precision = job_.settings.choice<Precision>("precision");
    Answer answer = ask_reference(program_, stage.stage->name, settings, input, second, max_bytes);
    // The published tolerances are for powers: in decibels, rounding noise in an empty bin would outweigh every peak.
    const bool logarithms = stage.stage->tolerance.image_logarithms && input.layout.kind == Kind::image;
    if (logarithms) answer.decibels_per_decade = std::numbers::ln10;
    const bool undo_decibels = answer.decibels_per_decade != 0 && !bounds_.has("tolerance") && !bounds_.has("relative");
    if (undo_decibels) {
      answer.method +=
          fmt::format("; both sides' {} are undone to compare them", logarithms ? "logarithms" : "decibels");
    }

    Finding finding = current_;
    finding.ours = {"", ours.method, "the stage and its planning", ours.seconds};
    finding.reference = {answer.name, answer.method, answer.timed, answer.seconds};
    finding.allowance = Allowance::from(bounds_, published_allowance(stage.stage->tolerance, settings, input.layout));
    finding.difference = measure_against(ours.result, answer, undo_decibels);
    found_(finding);
    comparison_.findings.push_back(std::move(finding));
  }

  const Job& job_;
  const Settings& bounds_;
  const Log& log_;
  const std::function<void(const Finding&)>& found_;
  CheckedJob checked_;
  bool has_joins_ = std::ranges::any_of(checked_.graph.stages, [](const auto& stage) { return !stage.others.empty(); });
  std::filesystem::path program_ = find_reference_program();
  Finding current_;                         // The input, page and stage at hand.
  std::map<std::size_t, HeldItem> frames_;  // By the stage that joins them.
  std::map<From, HeldItem> results_;        // Of the page at hand, for the stages with two inputs.
  Comparison comparison_;
};

}  // namespace

bool Comparison::passed() const { return errors.empty() && std::ranges::all_of(findings, &Finding::passed); }

Comparison compare_job(const Job& job, const Settings& bounds, const Log& log,
                       const std::function<void(const Finding&)>& found) {
  return JobComparer(job, bounds, log, found).run();
}

}  // namespace sigmill
