#pragma once

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace entrain {

// Adds `manual` and `completion`, which describe whatever commands `app` has when they run.
void add_manual_commands(CLI::App& app);

}  // namespace entrain
