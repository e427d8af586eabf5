#include "pipeline/api/direct_map.h"

#include <atomic>

namespace sigmill {

bool is_single_map(const Plans& plans) {
  if (plans.size() != 1 || !plans.front()->is_local()) return false;
  const Plan& plan = plans.front()->plan();
  return plan.steps.size() == 1 && is_array(plan.output.kind) && plan.output.length.value_or(0) > 0;
}

void map_directly(const BoundPlan& plan, const ArrayReader& reader, const Header& output, ArrayWriter& writer,
                  std::size_t threads, Poller& poller) {
  const Map& map = std::get<Map>(plan.plan().steps.front());
  const std::int64_t input_rows = *plan.input().length;
  const std::int64_t rows = *output.layout.length;
  if (map.check_length) map.check_length(input_rows);
  const auto blocks = static_cast<std::int64_t>(divide_up(rows, map.block));

  const auto run_block = [&](std::int64_t index, const Executor& executor) {
    const std::int64_t page = index / blocks;
    const std::int64_t first = index % blocks * map.block;
    const Range block{first, first + std::min(map.block, rows - first)};
    InputBlock in(block, map.needs(block), input_rows, map.border,
                  {{0, std::make_shared<const Chunk>(reader.rows_of(page, 0, input_rows))}});
    Array place = writer.place_of(page, block);
    in.offer_output(place);
    const Chunk made = map.run(in, executor);
    if (std::cmp_not_equal(length_of(made), block.size())) throw Error("internal fault: a block has the wrong length");
    writer.store(page, first, std::get<Array>(made));
  };

  const auto run_all = [&](const Executor& team) {
    std::atomic<bool> failed = false;
    std::exception_ptr error;
    const auto check = [&] { failed ? throw Stopped() : poller.check(); };
    // A block may take seconds, so the parts that its kernel hands out are chances to stop too.
    const Executor checking([&](std::size_t count, const Executor::Body& body) {
      team.for_each(count, [&](std::size_t part) { check(), body(part); });
    });
    team.for_each(blocks * output.pages, [&](std::size_t index) {
      // An exception that reached TBB here would cut the loops inside other blocks short, without their knowing.
      try {
        if (failed) return;
        check();
        run_block(static_cast<std::int64_t>(index), checking);
      } catch (...) {
        if (!failed.exchange(true)) error = std::current_exception();
      }
    });
    if (error) std::rethrow_exception(error);
  };
  threads == 1 ? run_all({}) : with_threads(threads, run_all);
  writer.stored_all();
}

}  // namespace sigmill
