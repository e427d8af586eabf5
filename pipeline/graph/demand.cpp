#include "pipeline/graph/demand.h"

#include <algorithm>

namespace sigmill {
namespace {

bool leaves_rows_out(const Step& step) {
  const auto* map = std::get_if<Map>(&step);
  return map != nullptr && (map->needs({0, 1}).begin > 0 || map->length(kEndless / 2) == map->length(kEndless));
}

void widen(std::optional<Wanted>& wanted, const Wanted& more) {
  if (!wanted) wanted = more;
  *wanted = {hull(wanted->rows, more.rows), wanted->page || more.page, std::max(wanted->last_page, more.last_page)};
}

Wanted wanted_by(const BoundPlan& plan, const Wanted& of_it, std::int64_t page) {
  Wanted wanted{.rows = plan.rows_needed(of_it.rows)};
  if (const PageGroups* groups = plan.groups()) {
    wanted.page = groups->takes(page);
    wanted.last_page = std::ssize(*groups->last_calls) - 1;
  } else if (plan.is_local() && plan.inputs().all.size() == 1) {
    wanted.page = of_it.page;
    wanted.last_page = of_it.last_page;
  }
  return wanted;
}

}  // namespace

Plans bind_graph(const Graph& graph, std::span<const Header> inputs,
                 const std::function<std::shared_ptr<BoundPlan>(const Layouts&)>& bind, std::size_t& stage) {
  Plans plans;
  std::vector<bool> provisional;
  std::size_t files = 0;
  for (stage = 0; stage < graph.stages.size(); ++stage) {
    bool guessed = false;
    const auto layout_of = [&](From from) -> const Layout& {
      guessed = guessed || (from && provisional[*from]);
      return from ? plans[*from]->plan().output : inputs.front().layout;
    };
    Layouts layouts = layout_of(graph.stages[stage].from);
    for (const OtherInput& other : graph.stages[stage].others) {
      layouts.all.push_back(std::holds_alternative<SideFile>(other) ? inputs[++files].layout
                                                                    : layout_of(std::get<From>(other)));
    }
    try {
      plans.push_back(bind(layouts));
    } catch (const Error&) {
      if (!guessed) throw;
      plans.push_back(std::make_shared<BoundPlan>(layouts, Plan{layouts}));
    }
    provisional.push_back(guessed || plans.back()->plan().provisional);
  }
  return plans;
}

bool is_selective(const Plans& plans) {
  return std::ranges::any_of(plans, [](const auto& plan) {
    return plan->groups() != nullptr || std::ranges::any_of(plan->plan().steps, leaves_rows_out);
  });
}

Demand demand_for(const Graph& graph, const Plans& plans, const Header& header) {
  // Past a step that is no Map, items and layouts may be others than the plans foretell, so all is taken as needed.
  const std::size_t count = graph.stages.size();
  std::vector<bool> foretold(count);
  for (std::size_t i = 0; i < count; ++i) {
    const From from = graph.stages[i].from;
    foretold[i] = !from || (foretold[*from] && plans[*from]->is_local());
  }

  Demand demand{.stages = std::vector<Wanted>(count)};
  std::vector<std::optional<Wanted>> wanted(count + 1);  // The input's, then the stages'.
  const auto of = [&](From from) -> std::optional<Wanted>& { return wanted[from ? *from + 1 : 0]; };
  for (const From output : graph.outputs) widen(of(output), {});
  for (std::size_t i = count; i-- > 0;) {
    demand.stages[i] = of(i).value_or(Wanted{});
    const Wanted needed = foretold[i] ? wanted_by(*plans[i], demand.stages[i], header.page) : Wanted{};
    widen(of(graph.stages[i].from), needed);
    // Another input's page may serve many of these.
    const Wanted of_others = header.pages == 1 && header.files == 1 ? Wanted{needed.rows} : Wanted{};
    for (const OtherInput& other : graph.stages[i].others) {
      if (std::holds_alternative<SideFile>(other)) {
        demand.side_files.insert(demand.side_files.begin(), of_others);
      } else {
        widen(of(std::get<From>(other)), of_others);
      }
    }
  }
  demand.input = of(std::nullopt).value_or(Wanted{});
  return demand;
}

}  // namespace sigmill
