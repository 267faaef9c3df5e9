#include "service/serve.h"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "cli/log.h"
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

// Blocked before there are threads, so that only sigwait() sees them.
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
  return capacity;
}

}  // namespace

void serve(const ServeSettings& settings) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);  // if it is ignored, a child's status is lost
  http_library();                 // before any job starts
  const std::string token = take_token();
  const std::uint64_t largest_upload = size_setting("--max-upload", settings.max_upload);
  const Capacity capacity = capacity_for(settings);
  Listener listener = listen_on(settings.host, settings.port, !token.empty());
  Store store(settings.data);

  const sigset_t stop_signals = block_stop_signals();
  Metrics metrics;
  Scheduler scheduler(store, metrics, capacity, settings.quiet);
  Service service{store, scheduler, metrics, token, largest_upload, settings.max_queue};
  const HttpServer server(std::move(listener.socket),
                          [&](Request request) { return route(service, std::move(request)); });
  log_line(fmt::format("listening on {} ({} at a time, within {}; {}; data in {})", listener.url,
                       counted(capacity.jobs, "job"), readable_bytes(capacity.allowance.memory_bytes),
                       counted(capacity.gpus.size(), "GPU"), settings.data));
  int signal = 0;
  sigwait(&stop_signals, &signal);
  scheduler.stop();
  if (!settings.quiet) log_line("stopping; unfinished jobs will run after the next start");
}

}  // namespace entrain
