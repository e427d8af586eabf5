#include "pipeline/verify/compare/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace sigmill {

Pipe::Pipe() {
  int ends[2];
  if (::pipe2(ends, O_CLOEXEC) != 0) fail_with_errno("make a pipe");
  reading = Descriptor(ends[0]);
  writing = Descriptor(ends[1]);
}

pid_t start_child(std::vector<std::string> words, const std::vector<int>& streams, const std::string& if_missing) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  const std::string action = "start " + words.front();
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  for (int number = 0; const int stream : streams) ::posix_spawn_file_actions_adddup2(&actions, stream, number++);
  pid_t child = 0;
  const int fault = ::posix_spawnp(&child, words.front().c_str(), &actions, nullptr, pointers.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (fault == ENOENT) throw Error(if_missing);
  errno = fault;
  if (fault != 0) fail_with_errno(action);
  return child;
}

int wait_for_child(pid_t child) {
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_with_errno("wait for a program to end");
  }
  return status;
}

}  // namespace sigmill
