#include <fmt/format.h>

#include <algorithm>

#include "service/job_request.h"
#include "service/routes.h"
#include "service/wording.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kLongestKey = 255;

Json describe_job(Service& service, const StoredJob& job) {
  const auto or_null = [](const std::string& time) { return time.empty() ? Json() : Json(time); };
  const Json options = Json::parse(job.options);
  Json facts{{"id", job.id},
             {"name", options.value("name", Json())},
             {"state", job.state},
             {"graph", job.graph},
             {"graph_name", job.graph_name},
             {"method", method_in(options)},
             {"options", options},
             {"created", job.created},
             {"started", or_null(job.started)},
             {"finished", or_null(job.finished)},
             {"attempts", job.attempts},
             {"warnings", Json::array()}};
  if (job.state == "queued") facts["place_in_queue"] = service.store.place_in_queue(job);
  if (job.state == "running") facts["progress"] = service.scheduler.progress(job.id);
  facts.update(Json::parse(job.outcome));
  return facts;
}

Response get_job(Call& call) { return json_response(describe_job(call.service, known_job(call))); }

void check_request(Service& service, const Job& job, const Json& options) {
  const Allowance& allowance = service.scheduler.capacity().allowance;
  if (parse_bytes(job.memory) > allowance.memory_bytes) {
    throw InputError(fmt::format("memory must be at most this server's limit of {}M", allowance.memory_bytes >> 20));
  }
  if (allowance.seconds && time_limit_in(options) > allowance.seconds) {
    throw InputError(fmt::format("time_limit must be at most this server's limit of {:.0f}", *allowance.seconds));
  }
  if (!job.devices.empty()) throw InputError("a job of the service has one GPU; give device one number");
  for (const auto& [key, id] : files_in(options)) known_graph(service.store, id);
}

StoredJob job_asked_for(Call& call) {
  Json options = JsonDocument(call.body, "the body").root();
  if (!options.contains("graph") || !options["graph"].is_string()) {
    throw InputError(R"(the body must be an object with the id of an uploaded graph, as in {"graph": "ID"})");
  }
  StoredJob stored;
  stored.id = new_id();
  stored.graph = options["graph"];
  options.erase("graph");
  stored.options = options.dump();
  stored.request_key = call.request.header("idempotency-key");
  if (stored.request_key.size() > kLongestKey || printable(stored.request_key) != stored.request_key) {
    throw InputError(fmt::format("Idempotency-Key must be printable text of at most {} bytes", kLongestKey));
  }
  return stored;
}

// Whether an earlier request has made this job, whose id it then takes.
bool is_repeated(Store& store, StoredJob& asked) {
  const std::optional<StoredJob> earlier = store.job_with_key(asked.request_key);
  if (!earlier) return false;
  // This kind of JSON ignores the order of the keys.
  if (earlier->graph != asked.graph || nlohmann::json::parse(earlier->options) != nlohmann::json::parse(asked.options))
    throw HttpError(409, "that Idempotency-Key belongs to a job with other settings; use a new key");
  asked.id = earlier->id;
  return true;
}

[[noreturn]] void refuse_full_queue(const Service& service) {
  throw HttpError(429,
                  fmt::format("the queue is full, with {}; try again later", counted(service.longest_queue, "job")));
}

void queue_job(Service& service, StoredJob& stored) {
  const Json options = Json::parse(stored.options);
  Job job;
  try {
    job = requested_job(options);
  } catch (const InputError& error) {
    throw InputError(in_request_terms(error.what()));
  }
  check_request(service, job, options);
  if (job.backend == "cuda") stored.gpu = job.device.value_or(kAnyGpu);
  if (job.backend == "auto") stored.gpu = job.device.value_or(kGpuIfItPays);
  if (service.store.add_job(stored, service.longest_queue)) return service.scheduler.wake();
  if (is_repeated(service.store, stored)) return;
  known_graph(service.store, stored.graph);
  refuse_full_queue(service);
}

Response add_job(Call& call) {
  StoredJob job = job_asked_for(call);
  if (!is_repeated(call.service.store, job)) queue_job(call.service, job);
  call.id = job.id;
  call.note = "job " + job.id;
  Response response = get_job(call);
  response.headers["Location"] = "/v1/jobs/" + job.id;
  return response;
}

Response retry_job(Call& call) {
  const StoredJob job = known_job(call);
  if (job.state != "failed" && job.state != "cancelled")
    throw HttpError(409, fmt::format("the job is {}; only one that failed or was cancelled can be retried", job.state));
  if (!call.service.store.graph(job.graph))
    throw HttpError(409, "the job's graph has been deleted; upload it, and make a new job");
  if (!call.service.store.retry_job(job.id, call.service.longest_queue) && known_job(call).is_over())
    refuse_full_queue(call.service);
  call.service.scheduler.wake();
  return get_job(call);
}

Response list_jobs(Call& call) {
  const Page page = requested_page(call.request);
  const std::string state = call.request.query["state"];
  if (!state.empty() && std::ranges::find(kJobStates, state) == kJobStates.end()) {
    throw InputError("state must be queued, running, done, failed or cancelled, not " + in_quotes(state));
  }
  std::int64_t total = 0;
  for (const auto& [name, count] : call.service.store.job_counts()) total += state.empty() || state == name ? count : 0;
  return page_response("jobs", call.service.store.jobs(page, state), page, total,
                       [&](const StoredJob& job) { return describe_job(call.service, job); });
}

Response cancel_job(Call& call) {
  if (!call.service.scheduler.cancel(call.id)) {
    const std::string state = known_job(call).state;
    if (state != "cancelled") throw HttpError(409, fmt::format("the job is already over; its state is {}", state));
  }
  return get_job(call);
}

// A job that ends while this is on its way is kept: the caller meant to cancel it.
Response delete_job(Call& call) {
  if (const StoredJob job = known_job(call); job.is_over() && call.service.store.remove_job(call.id)) {
    call.note = "deleted a job on " + in_quotes(job.graph_name);
    return json_response({{"id", call.id}, {"deleted", true}});
  }
  call.service.scheduler.cancel(call.id);
  call.note = "cancelled";
  return get_job(call);
}

}  // namespace

StoredJob known_job(Call& call) {
  if (std::optional<StoredJob> job = call.service.store.job(call.id)) return *job;
  throw HttpError(404, "there is no job " + in_quotes(call.id) + "; GET /v1/jobs lists them");
}

std::vector<Route> job_routes() {
  return {
      {"POST",
       "/v1/jobs",
       "add_job",
       "Queue a job",
       add_job,
       202,
       {"Job"},
       {404, 409, 429, 507},
       {"Idempotency-Key"},
       Body::json},
      {"POST",
       "/v1/jobs/{id}/retry",
       "retry_job",
       "Queue a failed or cancelled job again",
       retry_job,
       202,
       {"Job"},
       {404, 409, 429, 507}},
      {"GET",
       "/v1/jobs",
       "list_jobs",
       "List the jobs, newest first",
       list_jobs,
       200,
       {"Jobs"},
       {},
       {"limit", "after", "state"}},
      {"GET", "/v1/jobs/{id}", "get_job", "A job's state and progress", get_job, 200, {"Job"}, {404}},
      {"DELETE",
       "/v1/jobs/{id}",
       "delete_job",
       "Cancel a job that is not over; delete one that is",
       delete_job,
       200,
       {"JobOrDeleted"},
       {404, 507}},
      {"POST",
       "/v1/jobs/{id}/cancel",
       "cancel_job",
       "Cancel a job, and never delete it",
       cancel_job,
       200,
       {"Job"},
       {404, 409, 507}},
  };
}

}  // namespace entrain
