// The process that runs one job. It tells the server what happens as lines of JSON on standard output.
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>

#include "batch/json_options.h"
#include "cli/exit.h"
#include "job/run/job.h"
#include "service/data_folder.h"
#include "service/job_request.h"
#include "service/serve.h"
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

// The job sees the upload under its own name, so it tells the format and words its messages as the command line would,
// and neither they nor the report show a path of the server's.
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
  if (error || chdir(input.c_str()) != 0 ||
      symlink(order["file"].get<std::string>().c_str(), order["name"].get<std::string>().c_str()) != 0) {
    fail_to("prepare the job's folder");
  }
}

Job ordered_job(const Json& order) {
  Job job = requested_job(order["options"]);
  job.graph = order["name"];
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
  make_durable(written);
  if (std::rename(written.c_str(), ("../../" + std::string(name)).c_str()) != 0) fail_to("keep the job's output");
}

Json main_figures(const std::string& summary_file) {
  const Json summary = Json::parse(std::ifstream(summary_file));
  Json figures = Json::object();
  for (const char* key : {"nodes", "edges", "clusters", "modularity", "iterations", "converged", "backend", "device",
                          "seconds", "peak_memory_bytes"}) {
    if (summary.contains(key)) figures[key] = summary[key];
  }
  return figures;
}

void carry_out(const Json& order) {
  enter_scratch_folder(order);
  const Job job = ordered_job(order);
  Observer observer;
  observer.progress = [](const Progress& now) {
    tell_server({{"progress", {{"phase", now.phase}, {"iteration", now.iteration}, {"detail", now.detail}}}});
  };
  observer.warning = [](const std::string& message) { tell_server({{"warning", message}}); };
  const std::optional<double> preferred = run_job(job, observer).swept_value;

  const Json figures = main_figures(job.summary);
  keep_output(preferred ? path_at_value(job.output, job, *preferred) : job.output, kResultFile);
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
    tell_server({{"error", current_failure().message}});
  }
}

}  // namespace entrain
