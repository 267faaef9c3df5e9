#include "job/sweep.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "job/methods.h"
#include "job/option_table.h"
#include "quality/agreement.h"
#include "quality/cuts.h"
#include "quality/description_length.h"
#include "support/text.h"

namespace entrain {
namespace {

// Where no clustering shortens the description much, one giant cluster has the shortest. Modularity exposes it.
constexpr double kMostModularityLost = 0.25;

std::vector<SweepRow> measured_rows(const Csr& graph, std::span<const double> inflations,
                                    std::span<const Clustering> runs, const Context& context) {
  std::vector<SweepRow> rows;
  for (std::size_t at = 0; at < runs.size(); ++at) {
    context.progress("comparing");
    const Partition& clusters = runs[at].clusters;
    const std::vector<NodeId> sizes = group_sizes(clusters.labels, clusters.count);
    rows.push_back(
        {.inflation = inflations[at],
         .clusters = clusters.count,
         .largest = sizes.empty() ? 0 : sizes.front(),
         .singletons = static_cast<NodeId>(std::ranges::count(sizes, 1)),
         .modularity = cut_scores(graph, clusters).modularity,
         .bits = description_length(graph, clusters),
         .agreement = at == 0 ? std::nullopt : std::optional(agreement_between(runs[at - 1].clusters, clusters).ami),
         .iterations = runs[at].iterations,
         .converged = runs[at].converged});
  }
  return rows;
}

void choose_row(Sweep& sweep) {
  const std::vector<SweepRow>& rows = sweep.rows;
  const double highest = std::ranges::max(rows, {}, &SweepRow::modularity).modularity;
  const double least = highest - kMostModularityLost * std::abs(highest);
  const auto chosen = std::ranges::min_element(rows, {}, [&](const SweepRow& row) {
    return std::tuple(row.modularity < least, !row.converged, row.bits, std::abs(row.inflation - Options().inflation));
  });
  sweep.preferred = chosen - rows.begin();
  sweep.reason = fmt::format("its clusters describe a random walk in the fewest bits ({:.3f} a step)", chosen->bits);

  const SweepRow shortest = std::ranges::min(rows, {}, &SweepRow::bits);
  if (shortest.bits < chosen->bits) {
    sweep.reason += fmt::format(
        " of the converged runs with at least three quarters of the highest modularity; {} takes fewer, but {}",
        shortest.inflation,
        shortest.modularity < least
            ? fmt::format("its modularity is {:.3f} beside {:.3f}", shortest.modularity, highest)
            : "did not converge");
  }
  if (std::ranges::count(rows, chosen->bits, &SweepRow::bits) > 1) {
    sweep.reason += fmt::format("; a tie goes to the value nearest {}", Options().inflation);
  }
}

}  // namespace

std::vector<double> inflations_of(std::string_view sweep) {
  if (sweep == kAutomaticInflation) return {1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3, 4, 6};
  std::vector<double> inflations;
  for (const std::string_view value : values_between_commas(sweep)) inflations.push_back(parse_real(value).value());
  std::ranges::sort(inflations);
  inflations.erase(std::unique(inflations.begin(), inflations.end()), inflations.end());
  return inflations;
}

SweepResults sweep_inflation(const Graph& graph, const Options& options, std::string_view sweep,
                             const Observer& observer) {
  Job job;
  static_cast<Options&>(job) = options;
  option_named("inflation").set(job, sweep, "inflation");
  check_options(job);
  // The lowest comes first. It needs the most memory, so a lack of it shows before time is spent on the others.
  const std::vector<double> inflations = inflations_of(sweep);

  std::vector<Clustering> runs;
  Observer labelled = observer;
  labelled.progress = [&](Progress progress) {
    if (runs.size() < inflations.size() && progress.phase == "flowing") {
      progress.detail = fmt::format("inflation {} ({} of {}), {}", inflations[runs.size()], runs.size() + 1,
                                    inflations.size(), progress.detail);
    }
    if (observer.progress) observer.progress(progress);
  };
  const Context context(options.threads, labelled);
  const GraphData& data = GraphData::of(graph);
  const BackendChoice backend = run_method(data, options, inflations, context, runs);

  SweepResults swept;
  swept.sweep.rows = measured_rows(data.adjacency, inflations, runs, context);
  swept.sweep.automatic = job.sweep == kAutomaticInflation;
  choose_row(swept.sweep);
  for (std::size_t at = 0; at < runs.size(); ++at) {
    if (!swept.sweep.automatic || at == swept.sweep.preferred) {
      warn_unless_converged(runs[at], fmt::format("the run at inflation {}", inflations[at]), context);
    }
    swept.results.push_back(result_of(std::move(runs[at]), backend));
  }
  return swept;
}

std::string sweep_table(const Sweep& sweep) {
  std::string table = "inflation  clusters   largest  singletons  modularity     bits  agreement\n";
  for (const SweepRow& row : sweep.rows) {
    table += fmt::format("{:>9}{:>10}{:>10}{:>12}{:>12.4f}{:>9.3f}{:>11}{}{}\n", row.inflation, row.clusters,
                         row.largest, row.singletons, row.modularity, row.bits,
                         row.agreement ? fmt::format("{:.3f}", *row.agreement) : "-",
                         &row == &sweep.rows[sweep.preferred] ? "  *" : "", row.converged ? "" : "  not converged");
  }
  return table + fmt::format("agreement is the AMI with the row above\n* {} inflation {}: {}\n",
                             sweep.automatic ? "chose" : "of these, auto's rule prefers",
                             sweep.rows[sweep.preferred].inflation, sweep.reason);
}

}  // namespace entrain
