// mcl's command line, for the pipelines that call it.
#include "stand_in/mcl_command.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "front/console.h"
#include "front/log.h"
#include "job/budget/budget.h"
#include "job/run/run_method.h"
#include "stand_in/clusters.h"
#include "stand_in/input.h"
#include "stand_in/messages.h"
#include "support/memory_budget.h"

namespace entrain {
namespace {

constexpr std::string_view kUsage = "usage: mcl <-|file name> [options]; mcl -h lists them\n";

constexpr std::string_view kHelp = R"(usage: mcl <-|file name> [options]

Entrain's MCL, behind the command line of mcl 22-282. --flag=value is -flag value.

  -I <num>           inflation; higher gives smaller clusters [2.0]
  -o <file>          the output, or - for standard output [out.<file name>.I20]
  -odir <folder>     put the default output there
  --d                put the default output beside the input
  -ap, -aa <text>    its name's start, where = is the input's name; a further ending
  --i3               give the inflation two decimals in it
  -az, -ax           print the output's name, or its ending, and exit
  --abc              read lines of "label label [weight]" and write labels
  --sif, --etc       read lines of a label, for --sif a relation, and the labels of its neighbours
  --expect-values    those may be label:weight
  -use-tab <file>    write labels for a native matrix, which may be text or binary
  --abc-neg-log10    replace each weight by its -log10; at most 200, unless a transform is given
  --abc-neg-log      the same with the natural logarithm
  -abc-tf <calls>    transform each line's weight, as in 'mul(0.4343),ceil(200)'
  -tf <calls>        transform the matrix, as in 'gq(0.5),#knn(20)'
  -discard-loops n   keep the input's loops, and add none
  -c <num>           multiply the loops by this
  -pi, -if <num>     inflate the graph once beforehand; -if also keeps its loops
  -write-graph <file>, -write-graphx <file>  write the matrix as read, or as the flow starts from it
  -overlap <mode>    cut, keep or split: what becomes of a node that two clusters share [cut]
  -force-connected y, -check-connected y     split the clusters that are not connected, or warn of them
  -sort <mode>       revsize, size, lex or none: the order of the clusters [revsize]
  -te, -t <int>        threads; 0 means one [every processor]
  -V all             print nothing but errors (so does -q x); other flags of the log change nothing
  -scheme <1-7>      a preset for -P, -S and -R [6]
  -P <int>, -p <num> prune flows below 1/P, or p [10000]
  -S <int>           keep at most this many flows from a node [1100]
  -R <int>           recover up to this many [1400]
  -pct <num>         when pruning leaves less than this percentage of the flow [90]
  -resource <int>    set -S and -R to this, and -P to ten times it
  -L <int>           the most iterations [10000]
  -z, --show-schemes print the settings, or those of each scheme, and exit
  -h, --version      this text; the version
)";

void open_matrix_outputs(const stand_in::Call& call, stand_in::MatrixOutputs& outputs) {
  const auto open = [&](std::optional<OutputFile>& output, const std::string& path, const std::string& other) {
    if (path.empty()) return;
    output.emplace(path);
    for (const std::string& taken : {call.job.graph, call.job.tab, call.job.output, other}) {
      if (output->replaces(taken))
        throw InputError(taken + ": an output would overwrite this file; give it another name");
    }
  };
  open(outputs.as_read, call.graph_output, call.transformed_output);
  open(outputs.transformed, call.transformed_output, {});
}

void carry_out(const stand_in::Call& call) {
  const auto start = std::chrono::steady_clock::now();
  const Job& job = call.job;
  check_job(job);
  stand_in::MatrixOutputs matrices;
  open_matrix_outputs(call, matrices);
  Console console(call.level);
  Observer observer = console.observer();
  if (observer.warning) {
    observer.warning = [warn = observer.warning](const std::string& message) { warn(stand_in::in_mcl_terms(message)); };
  }
  const Context context(job.threads, observer);

  GraphData graph;
  read_within_budget(job.graph, job, context, [&] { graph = stand_in::read_input(call, matrices, context); });
  const RunRequest request{.inflation = job.inflation, .resolution = {}, .wants_overlaps = call.overlap != "cut"};
  std::vector<Clustering> runs;
  const BackendChoice backend = run_method(graph, job, {&request, 1}, context, runs);
  warn_unless_converged(runs.front(), "the run", context);
  const ClusterLists clusters = stand_in::listed_clusters(call, graph.adjacency, runs.front(), context);

  context.progress("writing");
  OutputFile output(job.output);
  (job.output_format == "mci" ? write_native_clusters : write_cluster_lines)(graph, clusters, output);
  output.commit();
  if (matrices.as_read) matrices.as_read->commit();
  if (matrices.transformed) matrices.transformed->commit();
  runs.front().clusters.count = clusters.size();
  console.closing_line({.nodes = graph.adjacency.size(),
                        .edges = graph.adjacency.entries() / 2,
                        .result = result_of(std::move(runs.front()), backend),
                        .seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                        .peak_memory_bytes = peak_memory_bytes()});
}

void run_call(const stand_in::Call& call) {
  if (call.answer) return print(*call.answer);
  try {
    carry_out(call);
  } catch (const InputError& error) {
    throw InputError(stand_in::in_mcl_terms(error.what()));
  } catch (const ResourceError& error) {
    throw ResourceError(stand_in::in_mcl_terms(error.what()));
  }
}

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
    run_call(stand_in::parse_call(arguments));
  }
}

}  // namespace entrain
