#include "pipeline/graph/plan.h"

namespace sigmill {

PageGroups::PageGroups(std::int64_t call_count, Pages pages_of_call)
    : calls(call_count), pages(std::move(pages_of_call)) {
  std::vector<std::int64_t> last;
  for (std::int64_t call = 0; call < calls; ++call) {
    for (const std::int64_t page : pages(call)) {
      if (page >= std::ssize(last)) last.resize(page + 1, -1);
      last[page] = call;
    }
  }
  last_calls = std::make_shared<const std::vector<std::int64_t>>(std::move(last));
}

}  // namespace sigmill
