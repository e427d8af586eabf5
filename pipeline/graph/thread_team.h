// Threads that work for one task arena, and for nothing else.
//
// TBB's own workers are shared by the whole process, and their number can be raised only by a global_control, which
// would bind the host program too. So the arena reserves all of its slots, and these threads fill them.
#pragma once

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <deque>
#include <system_error>
#include <thread>

namespace sigmill {

class ThreadTeam {
 public:
  /// It has fewer threads if the system refuses more.
  ThreadTeam(tbb::task_arena& arena, std::size_t threads) {
    while (members_.size() < threads) {
      Member& member = members_.emplace_back();
      try {
        member.thread = std::thread([&arena, &member] { arena.execute([&] { member.group.wait(); }); });
      } catch (const std::system_error&) {
        break;
      }
    }
  }

  ~ThreadTeam() {
    for (Member& member : members_) member.unfinished = {};
    for (Member& member : members_) {
      if (member.thread.joinable()) member.thread.join();
    }
  }

  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;

 private:
  /// A thread that waits for a group runs the arena's tasks meanwhile, and this group has a task that never starts.
  struct Member {
    tbb::task_group group;
    tbb::task_handle unfinished = group.defer([] {});
    std::thread thread;
  };

  std::deque<Member> members_;
};

}  // namespace sigmill
