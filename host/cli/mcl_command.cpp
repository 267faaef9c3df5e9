// mcl's command line, for the pipelines that call it. A flag is either honoured or refused by name.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <utility>

#include "cli/commands.h"
#include "cli/console.h"
#include "job/options/option_table.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::string_view kUsage = "usage: mcl <-|file name> [options]; mcl -h lists them\n";

constexpr std::string_view kHelp = R"(usage: mcl <-|file name> [options]

Entrain's MCL, behind the command line of mcl 22-282. Any flag that is not listed here is refused.

  -I <num>           inflation; higher gives smaller clusters [2.0]
  -o <file>          the output, or - for standard output [out.<file name>.I20]
  -odir <folder>     put the default output there
  --d                put the default output beside the input
  -az                print the output's name and exit
  --abc              read lines of "label label [weight]" and write labels
  --abc-neg-log10    replace each weight by its -log10, at most 200
  -use-tab <file>    write labels for a native matrix
  -te <int>          threads; 0 means one [every processor]
  -V all             print nothing but errors (so does -q x)
  -scheme <1-7>      a preset for -P, -S and -R [6]
  -P <int>, -p <num> prune flows below 1/P, or p [10000]
  -S <int>           keep at most this many flows from a node [1100]
  -R <int>           recover up to this many [1400]
  -pct <num>         when pruning leaves less than this percentage of the flow [90]
  -resource <int>    set -S and -R to this, and -P to ten times it
  -L <int>           the most iterations [10000]
  -h, --version      this text; the version
)";

// The flags that are Entrain's options under another name.
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kAliases{{{"-I", "inflation"},
                                                                                  {"-o", "output"},
                                                                                  {"-use-tab", "tab"},
                                                                                  {"-te", "threads"},
                                                                                  {"-scheme", "scheme"},
                                                                                  {"-p", "cutoff"},
                                                                                  {"-S", "select"},
                                                                                  {"-R", "recover"},
                                                                                  {"-pct", "recover_percent"},
                                                                                  {"-L", "max_iterations"}}};

class MclCommand {
 public:
  explicit MclCommand(std::span<const std::string> arguments) : rest_(arguments) {
    job_.method = "mcl";
    job_.format = "mci";
    job_.graph = take();
    if (job_.graph.size() > 1 && job_.graph.starts_with('-')) {
      throw InputError(fmt::format("the first argument must be the graph's file or -, not {}", in_quotes(job_.graph)));
    }
    while (!rest_.empty()) read_flag(take());
    if (job_.format == "mci" && job_.transform != "none") throw InputError("--abc-neg-log10 needs --abc");
    job_.output_format = job_.format == "mci" && job_.tab.empty() ? "mci" : "clusters";
    if (job_.output.empty()) job_.output = default_output();
  }

  void run() const {
    if (name_only_) return print(job_.output);
    run_on_console(job_, level_);
  }

 private:
  const std::string& take() {
    const std::string& argument = rest_.front();
    rest_ = rest_.subspan(1);
    return argument;
  }

  const std::string& value_for(const std::string& flag) {
    if (rest_.empty()) throw InputError(flag + " needs a value");
    return take();
  }

  int whole_value_for(const std::string& flag) {
    Job parsed;
    option_named("select").set(parsed, value_for(flag), flag);
    return *parsed.select;
  }

  void read_flag(const std::string& flag) {
    const auto* alias = std::ranges::find(kAliases, flag, [](const auto& pair) { return pair.first; });
    if (alias != kAliases.end()) {
      option_named(alias->second).set(job_, value_for(flag), flag);
      if (!job_.inflations.empty())
        throw InputError("mcl's -I takes one number; `entrain cluster` takes several, or auto");
      if (flag == "-te") job_.threads = std::max(job_.threads, 1);
      // mcl turns this into a whole -P, by way of a float.
      if (flag == "-p" && job_.cutoff > 0) job_.cutoff = 1 / std::floor(1.0 / static_cast<float>(*job_.cutoff));
      if (flag == "-scheme") forget_pruning();
    } else if (flag == "-P") {
      const int inverse = whole_value_for(flag);
      job_.cutoff = inverse == 0 ? 0 : 1.0 / inverse;
    } else if (flag == "-resource") {
      job_.select = job_.recover = std::max(1, whole_value_for(flag));
      job_.cutoff = 0.1 / *job_.select;
    } else if (flag == "--abc") {
      job_.format = "mcl-abc";
    } else if (flag == "--abc-neg-log10") {
      job_.transform = "neg-log10";
    } else if (flag == "-V" || flag == "-q") {
      read_verbosity(flag, value_for(flag));
    } else if (flag == "-odir") {
      folder_ = value_for(flag);
    } else if (flag == "--d") {
      folder_ = std::filesystem::path(job_.graph).parent_path();
    } else if (flag == "-az") {
      name_only_ = true;
    } else {
      refuse(flag);
    }
  }

  // In mcl a later flag wins, even a preset over a single setting.
  void forget_pruning() {
    job_.cutoff.reset();
    job_.select.reset();
    job_.recover.reset();
    job_.recover_percent = Options().recover_percent;
  }

  void read_verbosity(const std::string& flag, const std::string& value) {
    if (value != (flag == "-V" ? "all" : "x")) refuse(flag + " " + value);
    level_ = Console::Level::silent;
  }

  [[noreturn]] static void refuse(const std::string& flag) {
    throw InputError(fmt::format("the mcl option {} is not supported; mcl -h lists those that are", in_quotes(flag)));
  }

  std::string default_output() const {
    std::string inflation = fmt::format("{:.1f}", static_cast<float>(job_.inflation));
    std::erase(inflation, '.');
    return folder_ / fmt::format("out.{}.I{}", std::filesystem::path(job_.graph).filename().string(), inflation);
  }

  std::span<const std::string> rest_;
  Job job_;
  std::filesystem::path folder_;
  Console::Level level_ = Console::Level::everything;
  bool name_only_ = false;
};

}  // namespace

void run_mcl_command(std::span<const std::string> arguments) {
  const auto has = [&](std::string_view flag) { return std::ranges::find(arguments, flag) != arguments.end(); };
  if (arguments.empty()) {
    std::fputs(kUsage.data(), stderr);  // and exit 0, as mcl does: pipelines use this to find it
  } else if (has("-h") || has("--help")) {
    print(kHelp);
  } else if (has("--version")) {
    print(fmt::format("mcl 22-282\nThis is Entrain {}, standing in for that version of mcl.\n", version()));
  } else {
    MclCommand(arguments).run();
  }
}

}  // namespace entrain
