// Settings that belong to the whole process, which only the program may make and the library never does.
#pragma once

namespace sigmill {

/// Makes up for a parent that has closed a standard stream or ignores SIGCHLD. Call it before any file is opened.
void mend_inherited_state();

/// Sets up the limit on open files, and a clean end on signals and on std::terminate. Call it before any thread starts.
void prepare_process();

/// From now on, Ctrl-C and SIGTERM say how the run can go on.
void offer_resume_on_interrupt();

/// Ends the process as a closed pipe ends other programs: by SIGPIPE, without a word.
[[noreturn]] void end_on_closed_pipe();

/// Removes the unfinished outputs, says why, and ends with status 1. It allocates nothing, and any thread may call it.
[[noreturn]] void end_for_lack_of_memory();

}  // namespace sigmill
