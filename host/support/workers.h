// The threads behind parallel.h.
#pragma once

#include <functional>

namespace entrain {

// Calls work() on this thread, and on each of up to `helpers` others that wakes before that call has ended. Returns
// when all calls have. So work() must take its tasks from a shared queue until none is left, and must not throw.
//
// Nobody spins, and nobody waits for a thread that has yet to get a processor. OpenMP does both at the end of each
// region, which makes a run of short loops several times slower beside any other busy program.
//
// Helpers belong to the calling thread and end with it. A call from within work() gets none. A forked child
// starts its own.
void run_with_helpers(int helpers, const std::function<void()>& work);

}  // namespace entrain
