#include "service/serve.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdlib>

#include "backend/cuda_library.h"
#include "front/log.h"
#include "service/http_library.h"
#include "service/listener.h"
#include "service/routes.h"
#include "support/machine.h"
#include "support/text.h"

namespace entrain {
namespace {

std::uint64_t size_setting(std::string_view flag, const std::string& text) {
  if (const std::optional<std::uint64_t> bytes = parse_bytes(text)) return *bytes;
  throw InputError(fmt::format("{} must be a size such as 500M or 4G, not {}", flag, in_quotes(text)));
}

std::optional<double> time_setting(std::string_view flag, const std::string& text) {
  if (text.empty()) return std::nullopt;
  constexpr std::array kSecondsIn{1, 60, 3600, 86400};
  const std::size_t unit = std::string_view("smhd").find(text.back());
  const auto count = parse_integer<int>(std::string_view(text).substr(0, text.size() - 1)).value_or(0);
  if (unit < kSecondsIn.size() && count > 0) return static_cast<double>(count) * kSecondsIn[unit];
  throw InputError(fmt::format("{} must be a time such as 90s, 15m, 12h or 30d, not {}", flag, in_quotes(text)));
}

std::filesystem::path graph_folder_setting(const std::string& path) {
  if (path.empty()) return {};
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) return std::filesystem::canonical(path);
  throw InputError(fmt::format("--graph-folder {} is no folder; name one that exists", in_quotes(path)));
}

void delete_expired(Store& store, std::int64_t seconds, bool quiet) {
  try {
    for (const StoredJob& job : store.jobs_over_for(seconds)) {
      if (store.remove_job(job.id) && !quiet)
        log_event(fmt::format("deleted job {} on {}, as it has expired", job.id, in_quotes(job.graph_name)));
    }
    for (const StoredGraph& graph : store.graphs_unused_for(seconds)) {
      if (store.remove_graph(graph.id) && !quiet)
        log_event(fmt::format("deleted graph {}, {}, as it has expired", graph.id, in_quotes(graph.name)));
    }
  } catch (const Error& error) {
    log_event(fmt::format("what has expired can't be deleted yet: {}", error.what()));
  }
}

// Deleting can't help before the server runs.
Store opened_store(const ServeSettings& settings) {
  try {
    return {settings.data,
            settings.quota.empty() ? std::nullopt : std::optional(size_setting("--quota", settings.quota))};
  } catch (const DiskFull&) {
    throw ResourceError(settings.data + ": the disk is too full to make or upgrade the store; free 1 MB on it");
  }
}

// The jobs don't inherit it.
std::string take_token() {
  const char* value = std::getenv("ENTRAIN_TOKEN");
  std::string token(trimmed(value == nullptr ? "" : value));
  unsetenv("ENTRAIN_TOKEN");
  if (std::ranges::any_of(token, [](char c) { return c < ' ' || c > '~'; })) {
    throw InputError("ENTRAIN_TOKEN must be printable ASCII, to fit an HTTP header");
  }
  return token;
}

// Blocked before there are threads, so that only sigtimedwait() sees them.
sigset_t block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, signal);  // nohup
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

Capacity capacity_for(const ServeSettings& settings) {
  Capacity capacity{settings.jobs, usable_gpus(), {}};
  if (capacity.jobs == 0) capacity.jobs = std::max<int>(1, capacity.gpus.size());
  capacity.allowance.threads = std::max(1, usable_processors() / capacity.jobs);
  capacity.allowance.memory_bytes = settings.memory.empty() ? available_memory_bytes() / 10 * 9 / capacity.jobs
                                                            : size_setting("--memory", settings.memory);
  capacity.allowance.seconds = time_setting("--time-limit", settings.time_limit);
  capacity.allowance.graph_folder = graph_folder_setting(settings.graph_folder);
  return capacity;
}

}  // namespace

void serve(const ServeSettings& settings) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);  // if it is ignored, a child's status is lost
  http_library();                 // before any job starts
  hold_cuda_libraries();
  const std::optional<double> keep = time_setting("--keep", settings.keep);
  const std::string token = take_token();
  const std::uint64_t largest_upload = size_setting("--max-upload", settings.max_upload);
  const Capacity capacity = capacity_for(settings);
  Listener listener = listen_on(settings.host, settings.port, !token.empty());
  Store store = opened_store(settings);

  const sigset_t stop_signals = block_stop_signals();
  Metrics metrics;
  Scheduler scheduler(store, metrics, capacity, settings.quiet);
  Service service{store, scheduler, metrics, token, largest_upload, settings.max_queue, settings.quiet};
  const HttpServer server(std::move(listener.socket),
                          [&](Request request) { return route(service, std::move(request)); });
  log_event(fmt::format("listening on {} ({} at a time, within {}; {}; data in {})", listener.url,
                        counted(capacity.jobs, "job"), readable_bytes(capacity.allowance.memory_bytes),
                        counted(capacity.gpus.size(), "GPU"), settings.data));
  const timespec pause{static_cast<time_t>(std::min(keep.value_or(INFINITY) / 10 + 1, 600.0)), 0};
  do {
    if (keep) delete_expired(store, static_cast<std::int64_t>(*keep), settings.quiet);
  } while (sigtimedwait(&stop_signals, nullptr, &pause) < 0);
  scheduler.stop();
  if (!settings.quiet) log_event("stopping; unfinished jobs will run after the next start");
}

}  // namespace entrain
