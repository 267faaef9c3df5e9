#include "batch/batch.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <set>
#include <utility>

#include "batch/comparison.h"
#include "batch/journal.h"
#include "front/console.h"
#include "front/exit.h"
#include "front/log.h"
#include "io/output_file.h"
#include "job/score/score.h"
#include "support/text.h"

namespace entrain {
namespace {

// Equal for jobs that can share one reading of their graph.
std::string reading_key(const Job& job) {
  std::string key = std::filesystem::path(job.graph).lexically_normal();
  for (const OptionSpec& spec : option_table()) {
    if (spec.group == OptionGroup::reading) key += '\0' + spec.text_in(job).value_or("");
  }
  return key;
}

// A job without an output is only for the table.
Job with_some_output(Job job) {
  if (job.output.empty()) job.output = "/dev/null";
  return job;
}

Json figures_of(const Job& job, const Graph& graph, const JobOutcome& outcome, const Observer& observer) {
  Json figures = Json::parse(score_json(job, graph, outcome.result, observer));
  if (figures.contains("enrichment")) figures["enriched_clusters"] = figures["enrichment"]["enriched_clusters"];
  for (const char* key : {"format_version", "version", "clusters_format", "unmatched_names", "nodes_without_cluster",
                          "clusters_by_size", "enrichment"}) {
    figures.erase(key);
  }
  if (!outcome.sweep.rows.empty()) figures["chosen_inflation"] = *outcome.swept_value;
  figures.update({{"iterations", outcome.result.iterations},
                  {"converged", outcome.result.converged},
                  {"backend", outcome.result.backend},
                  {"device", outcome.result.device},
                  {"seconds", outcome.seconds},
                  {"warnings", outcome.warnings}});
  return figures;
}

class BatchRun {
 public:
  explicit BatchRun(const BatchSettings& settings)
      : settings_(settings), jobs_(plan_batch(settings.file)), journal_(settings.file), rows_(jobs_.size()) {}

  void run() {
    std::optional<OutputFile> summary;
    if (!settings_.summary.empty()) require_spared_by(summary.emplace(settings_.summary));
    for (std::size_t at = 0; at < jobs_.size(); ++at) attempt(at, [&] { prepare(at); });
    if (!settings_.dry_run) {
      note_journal(journal_.keep_only(fingerprints_));
      for (const std::vector<std::size_t>& group : pending_by_graph()) run_on_one_graph(group);
    }
    print(settings_.as_json ? comparison_json(rows_) : comparison_table(rows_));
    if (summary && !settings_.dry_run) (*summary << comparison_json(rows_)).commit();
    throw_if_any_failed();
  }

 private:
  void require_spared_by(const OutputFile& summary) const {
    const auto replaced = [&](const std::string& path) { return summary.replaces(path); };
    const auto harmed = [&](const PlannedJob& planned) {
      return std::ranges::any_of(planned.inputs, replaced) || std::ranges::any_of(planned.outputs, replaced);
    };
    if (replaced(settings_.file) || std::ranges::any_of(jobs_, harmed)) {
      throw InputError(settings_.summary + ": the batch uses this file; give --summary another name");
    }
  }

  // Missing inputs and unwritable outputs show here, before the hours of work.
  void prepare(std::size_t at) {
    const PlannedJob& planned = jobs_[at];
    rows_[at].planned = &planned;
    const std::string& fingerprint = fingerprints_.emplace_back(journal_.fingerprint(planned));
    for (const std::string& path : planned.inputs) {
      if (access(path.c_str(), R_OK) == 0) continue;
      throw InputError(fmt::format("{}: can't be read: {}; paths are relative to the batch file", path,
                                   std::generic_category().message(errno)));
    }
    if (const auto figures = settings_.force ? std::nullopt : journal_.figures(planned, fingerprint)) {
      rows_[at].state = "skipped";
      rows_[at].figures = *figures;
      for (const Json& warning : figures->value("warnings", Json::array()))
        log_line(fmt::format("warning: {} (skipped): {}", on_one_line(planned.name),
                             on_one_line(warning.is_string() ? warning.get<std::string>() : "")));
    } else if (!settings_.dry_run) {
      std::error_code reported_by_the_check;
      for (const std::filesystem::path path : planned.outputs) {
        std::filesystem::create_directories(path.parent_path(), reported_by_the_check);
      }
      check_job(with_some_output(planned.job));
    }
  }

  std::vector<std::vector<std::size_t>> pending_by_graph() {
    std::vector<std::vector<std::size_t>> groups;
    std::map<std::string, std::size_t> group_of;
    for (std::size_t at = 0; at < jobs_.size(); ++at) {
      if (rows_[at].state != "pending") continue;
      const auto [group, is_new] = group_of.emplace(reading_key(jobs_[at].job), groups.size());
      if (is_new) groups.emplace_back();
      groups[group->second].push_back(at);
      ++to_run_;
    }
    return groups;
  }

  void run_on_one_graph(const std::vector<std::size_t>& group) {
    std::optional<Graph> graph;
    std::optional<InputError> unreadable;  // lack of memory is not kept: the next job may be allowed more
    for (const std::size_t at : group) {
      const Job job = with_some_output(jobs_[at].job);
      const bool quiet = settings_.quiet || job.quiet;
      ++started_;
      if (!quiet) log_line(fmt::format("[{}/{}] {}", started_, to_run_, on_one_line(jobs_[at].name)));
      attempt(at, [&] {
        Console console(quiet ? Console::Level::warnings : Console::Level::everything);
        if (unreadable) throw InputError(*unreadable);
        try {
          if (!graph) graph = read_graph(job.graph, job, console.observer());
        } catch (const InputError& error) {
          unreadable = error;
          throw;
        }
        rows_[at].figures = figures_of(job, *graph, run_job(job, *graph, console.observer()), console.observer());
        rows_[at].state = "done";
        note_journal(journal_.record(jobs_[at], fingerprints_[at], rows_[at].figures));
      });
    }
  }

  template <class Work>
  void attempt(std::size_t at, Work work) {
    try {
      work();
    } catch (const std::exception&) {
      const Failure failure = current_failure();
      exit_codes_.insert(failure.exit_code);
      rows_[at].state = "failed";
      rows_[at].error = failure.message;
      log_line(fmt::format("{} ({}) failed: {}", jobs_[at].place, on_one_line(jobs_[at].name), failure.message));
    }
  }

  void note_journal(bool written) {
    if (written || std::exchange(journal_failed_, true)) return;
    log_line(fmt::format("warning: {} can't be written, so a rerun will do these jobs again", journal_.path()));
  }

  void throw_if_any_failed() const {
    const std::string message = fmt::format("{} of {} failed", std::ranges::count(rows_, "failed", &JobRow::state),
                                            counted(rows_.size(), "job"));
    if (exit_codes_.contains(1)) throw std::runtime_error(message);
    if (exit_codes_.contains(3)) throw ResourceError(message);
    if (exit_codes_.contains(2)) throw InputError(message);
  }

  const BatchSettings& settings_;
  const std::vector<PlannedJob> jobs_;
  Journal journal_;
  std::vector<JobRow> rows_;
  std::vector<std::string> fingerprints_;
  std::size_t to_run_ = 0;
  std::size_t started_ = 0;
  std::set<int> exit_codes_;
  bool journal_failed_ = false;
};

}  // namespace

void run_batch(const BatchSettings& settings) { BatchRun(settings).run(); }

}  // namespace entrain
