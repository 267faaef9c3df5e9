#include "job/run/sweep.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "job/options/option_table.h"
#include "job/run/run_method.h"
#include "quality/agreement.h"
#include "quality/cuts.h"
#include "quality/description_length.h"
#include "support/text.h"

namespace entrain {
namespace {

// Where no clustering shortens the description much, one giant cluster has the shortest. Modularity exposes it.
constexpr double kMostModularityLost = 0.25;

std::vector<SweepRow> measured_rows(const Csr& graph, std::span<const double> values, std::span<const Clustering> runs,
                                    const Context& context) {
  std::vector<SweepRow> rows;
  for (std::size_t at = 0; at < runs.size(); ++at) {
    context.progress("comparing");
    const Partition& clusters = runs[at].clusters;
    const std::vector<NodeId> sizes = group_sizes(clusters.labels, clusters.count);
    rows.push_back(
        {.value = values[at],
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

void choose_row(Sweep& sweep, double usual) {
  const std::vector<SweepRow>& rows = sweep.rows;
  const double highest = std::ranges::max(rows, {}, &SweepRow::modularity).modularity;
  const double least = highest - kMostModularityLost * std::abs(highest);
  const auto chosen = std::ranges::min_element(rows, {}, [&](const SweepRow& row) {
    return std::tuple(row.modularity < least, !row.converged, row.bits, std::abs(row.value - usual));
  });
  sweep.preferred = chosen - rows.begin();
  sweep.reason = fmt::format("its clusters describe a random walk in the fewest bits ({:.3f} a step)", chosen->bits);

  const SweepRow shortest = std::ranges::min(rows, {}, &SweepRow::bits);
  if (shortest.bits < chosen->bits) {
    sweep.reason += fmt::format(
        " of the converged runs with at least three quarters of the highest modularity; {} takes fewer, but {}",
        shortest.value,
        shortest.modularity < least
            ? fmt::format("its modularity is {:.3f} beside {:.3f}", shortest.modularity, highest)
            : "did not converge");
  }
  if (std::ranges::count(rows, chosen->bits, &SweepRow::bits) > 1) {
    sweep.reason += fmt::format("; a tie goes to the value nearest {}", usual);
  }
}

}  // namespace

SweepResults sweep_scale(const GraphData& graph, const Job& job, bool wants_levels, const Observer& observer) {
  SweepResults swept;
  Sweep& sweep = swept.sweep;
  sweep.option = scale_option(job).name;
  sweep.automatic = swept_list(job) == kAutomaticInflation;
  const bool is_inflation = !job.inflations.empty();
  // The lowest inflation needs the most memory, so a lack of it shows before time is spent on the others.
  const std::vector<double> values = values_of_list(swept_list(job));
  std::vector<RunRequest> requests;
  requests.reserve(values.size());
  for (const double value : values) {
    requests.push_back({is_inflation ? value : job.inflation, is_inflation ? job.resolution : value, wants_levels});
  }

  std::vector<Clustering> runs;
  Observer labelled = observer;
  labelled.progress = [&](Progress progress) {
    if (runs.size() < values.size() && !progress.detail.empty()) {
      progress.detail = fmt::format("{} {} ({} of {}), {}", sweep.option, values[runs.size()], runs.size() + 1,
                                    values.size(), progress.detail);
    }
    if (observer.progress) observer.progress(progress);
  };
  const Context context(job.threads, labelled);
  const BackendChoice backend = run_method(graph, job, requests, context, runs);

  sweep.rows = measured_rows(graph.adjacency, values, runs, context);
  choose_row(sweep, is_inflation ? Options().inflation : 1);
  for (std::size_t at = 0; at < runs.size(); ++at) {
    if (!sweep.automatic || at == sweep.preferred) {
      warn_unless_converged(runs[at], fmt::format("the run at {} {}", sweep.option, values[at]), context);
    }
    swept.results.push_back(result_of(std::move(runs[at]), backend));
  }
  return swept;
}

std::string sweep_table(const Sweep& sweep) {
  std::string table = fmt::format("{}  clusters   largest  singletons  modularity     bits  agreement\n", sweep.option);
  for (const SweepRow& row : sweep.rows) {
    table += fmt::format("{:>{}}{:>10}{:>10}{:>12}{:>12.4f}{:>9.3f}{:>11}{}{}\n", row.value, sweep.option.size(),
                         row.clusters, row.largest, row.singletons, row.modularity, row.bits,
                         row.agreement ? fmt::format("{:.3f}", *row.agreement) : "-",
                         &row == &sweep.rows[sweep.preferred] ? "  *" : "", row.converged ? "" : "  not converged");
  }
  const std::string_view chooser =
      sweep.option == "inflation" ? "of these, auto's rule prefers" : "of these, the rule prefers";
  return table + fmt::format("agreement is the AMI with the row above\n* {} {} {}: {}\n",
                             sweep.automatic ? "chose" : chooser, sweep.option, sweep.rows[sweep.preferred].value,
                             sweep.reason);
}

}  // namespace entrain
