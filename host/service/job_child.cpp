// The process that runs one job. It tells the server what happens as lines of JSON on standard output.
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>

#include "backend/choice.h"
#include "front/exit.h"
#include "front/json_options.h"
#include "io/output_file.h"
#include "job/budget/time_estimate.h"
#include "job/run/job.h"
#include "job/score/score.h"
#include "service/data_folder.h"
#include "service/graph_folder.h"
#include "service/job_request.h"
#include "service/serve.h"
#include "service/wording.h"
#include "support/text.h"

namespace entrain {
namespace {

void tell_server(const Json& message) {
  std::puts(message.dump(-1, ' ', false, Json::error_handler_t::replace).c_str());
  std::fflush(stdout);
}

// If the server dies this process does too; and if memory runs out, the kernel takes this one first.
void bind_fate_to(pid_t server) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != server) std::raise(SIGKILL);
  prctl(PR_SET_NAME, "entrain");
  std::ofstream("/proc/self/oom_score_adj") << 1000;
}

void enter_scratch_folder(const Json& order) {
  if (const char* spill = std::getenv("TMPDIR"); spill != nullptr && *spill != '\0') {
    setenv("TMPDIR", std::filesystem::absolute(spill).c_str(), 1);
  }
  const std::filesystem::path folder = order["folder"].get<std::string>();
  const std::filesystem::path input = folder / kScratchFolder / "input";
  remove_quietly(folder / kScratchFolder);
  std::error_code error;
  std::filesystem::create_directories(input, error);
  errno = error.value();
  if (error || chdir(input.c_str()) != 0) fail_to("prepare the job's folder");
}

// The job sees a file under its own name, so it tells the format and words its messages as the command line would, and
// neither they nor the report show a path of the server's.
std::string linked_input(const Json& order, const std::string& key) {
  const Json& input = order["inputs"][key];
  const std::string path = input["path"];
  Descriptor held = path.empty() ? Descriptor() : open_in_graph_folder(order["graph_folder"].get<std::string>(), path);
  std::string name = input["name"];
  while (std::filesystem::is_symlink(name)) name.insert(0, key + "-");
  const std::string file = path.empty() ? input["file"].get<std::string>() : path_of(held);
  if (symlink(file.c_str(), name.c_str()) != 0) fail_to("prepare the job's folder");
  held.release();
  return name;
}

Job ordered_job(const Json& order) {
  Job job = requested_job(order["options"]);
  job.reworded = in_request_terms;
  job.graph = linked_input(order, "graph");
  for (const auto& [key, id] : files_in(order["options"])) option_named(key).set(job, linked_input(order, key), key);
  job.output = "../" + std::string(kResultFile);
  if (!swept_list(job).empty()) job.output += "-{" + std::string(scale_option(job).name) + "}";
  job.summary = "../" + std::string(kSummaryFile);
  job.report = "../" + std::string(kReportFile);
  // A job may ask for less than its share. The share may have shrunk since the job was accepted.
  const Json& defaults = order["defaults"];
  job.threads = std::min(job.threads, defaults["threads"].get<int>());
  if (parse_bytes(job.memory) > parse_bytes(defaults["memory"].get<std::string>())) job.memory.clear();
  for (const auto& item : defaults.items()) {
    const OptionSpec& spec = option_named(item.key());
    if (spec.text_in(job) == spec.text_in(Job())) set_from_json(job, spec, item.value());
  }
  return job;
}

void keep_output(const std::string& written, std::string_view name) {
  if (std::rename(written.c_str(), ("../../" + std::string(name)).c_str()) != 0) fail_to("keep the job's output");
}

Json figures_among(const Json& facts, std::initializer_list<const char*> keys) {
  Json figures = Json::object();
  for (const char* key : keys) {
    if (facts.contains(key)) figures[key] = facts[key];
  }
  return figures;
}

void tell_estimate(const Job& job, const Graph& graph, bool has_gpu) {
  constexpr double kWorthSampling = 5;
  const std::size_t runs = swept_list(job).empty() ? 1 : values_of_list(swept_list(job)).size();
  const auto seconds = [&](bool may_sample) {
    const TimeEstimate times =
        estimate_times(GraphData::of(graph).adjacency, job, runs, may_sample, Context(job.threads));
    return has_gpu ? std::min(times.cpu_seconds, times.gpu_seconds) : times.cpu_seconds;
  };
  tell_server({{"estimate", seconds(seconds(false) > kWorthSampling)}});
}

// Returns the main figures.
Json keep_scores(const Job& job, const Graph& graph, const Result& result, const Observer& observer) {
  const std::string text = score_json(job, graph, result, observer);
  (OutputFile("../../" + std::string(kScoresFile)) << text).commit();
  return figures_among(Json::parse(text), {"ami", "ari", "accuracy"});
}

// Returns the values of a sweep whose results there are.
std::vector<double> keep_results(const Job& job, const JobOutcome& outcome) {
  if (!outcome.swept_value) keep_output(job.output, kResultFile);
  std::vector<double> values;
  for (const SweepRow& row : outcome.sweep.rows) {
    const std::string written = path_at_value(job.output, job, row.value);
    if (!std::filesystem::exists(written)) continue;  // "auto" writes only its choice
    keep_output(written, row.value == outcome.swept_value ? std::string(kResultFile) : result_file_at(row.value));
    values.push_back(row.value);
  }
  return values;
}

void carry_out(const Json& order) {
  const auto start = std::chrono::steady_clock::now();
  enter_scratch_folder(order);
  const Job job = ordered_job(order);
  Observer observer;
  observer.progress = [&](const Progress& now) {
    if (now.phase == kGpuPhase && order["must_ask_for_gpu"].get<bool>()) {
      tell_server({{"needs_gpu", true}});
      _exit(0);
    }
    tell_server({{"progress", {{"phase", now.phase}, {"iteration", now.iteration}, {"detail", now.detail}}}});
  };
  observer.warning = [](const std::string& message) { tell_server({{"warning", in_request_terms(message)}}); };
  const Graph graph = read_graph(job.graph, job, observer);
  tell_estimate(job, graph, order["defaults"].contains("device"));
  const JobOutcome outcome = run_job(job, graph, observer, start);

  Json figures = figures_among(Json::parse(std::ifstream(job.summary)),
                               {"nodes", "edges", "clusters", "modularity", "iterations", "converged", "backend",
                                "device", "seconds", "peak_memory_bytes"});
  if (!(job.truth + job.complexes + job.annotations).empty())
    figures.update(keep_scores(job, graph, outcome.result, observer));
  if (const std::vector<double> values = keep_results(job, outcome); outcome.swept_value)
    figures["sweep"] = {{"option", outcome.sweep.option}, {"preferred", *outcome.swept_value}, {"values", values}};
  keep_output(job.summary, kSummaryFile);
  keep_output(job.report, kReportFile);
  make_durable("../..");
  make_durable("../../..");
  tell_server({{"summary", figures}});
}

}  // namespace

void run_job_child(std::span<const std::string> arguments) {
  const Json order = arguments.size() == 1 ? Json::parse(arguments[0], nullptr, false) : Json();
  if (!order.contains("server")) throw InputError("this command is only for `entrain serve` to start");
  bind_fate_to(order["server"]);
  try {
    carry_out(order);
  } catch (const std::exception&) {
    const std::string message = current_failure().message;
    tell_server({{"error", in_request_terms(message)}, {"error_for_operator", message}});
  }
}

}  // namespace entrain
