#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "service/job_request.h"
#include "service/routes.h"
#include "support/text.h"

namespace entrain {
namespace {

struct ResultFormat {
  std::string_view name;
  std::string_view media_type;
  std::string_view extension;
};

// The last stands for all the rest.
constexpr std::array<ResultFormat, 5> kResultFormats{{{"labels", "text/tab-separated-values", "tsv"},
                                                      {"csv", "text/csv", "csv"},
                                                      {"json", "application/json", "json"},
                                                      {"graphml", "application/xml", "graphml"},
                                                      {"", "text/plain", "txt"}}};

StoredJob known_job(Call& call) {
  if (std::optional<StoredJob> job = call.service.store.job(call.id)) return *job;
  throw HttpError(404, "there is no job " + in_quotes(call.id) + "; GET /v1/jobs lists them");
}

Json describe_job(Service& service, const StoredJob& job) {
  const auto or_null = [](const std::string& time) { return time.empty() ? Json() : Json(time); };
  const Json options = Json::parse(job.options);
  Json facts{{"id", job.id},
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

Response add_job(Call& call) {
  Service& service = call.service;
  Json options = JsonDocument(call.body, "the body").root();
  if (!options.contains("graph") || !options["graph"].is_string()) {
    throw InputError(R"(the body must be an object with the id of an uploaded graph, as in {"graph": "ID"})");
  }
  const Job job = requested_job(options);
  const std::uint64_t allowed = service.scheduler.capacity().allowance.memory_bytes;
  if (parse_bytes(job.memory) > allowed) {
    throw InputError(fmt::format("memory must be at most this server's limit of {}M", allowed >> 20));
  }
  if (!job.devices.empty()) throw InputError("a job of the service has one GPU; give device one number");
  StoredJob stored;
  stored.id = call.id = new_id();
  stored.graph = options["graph"];
  options.erase("graph");
  stored.options = options.dump();
  stored.gpu = job.backend == "auto" || job.backend == "cuda" ? job.device.value_or(kAnyGpu) : kNoGpu;
  if (!service.store.add_job(stored, service.longest_queue)) {
    known_graph(service.store, stored.graph);
    throw HttpError(429,
                    fmt::format("the queue is full, with {}; try again later", counted(service.longest_queue, "job")));
  }
  service.scheduler.wake();
  Response response = get_job(call);
  response.headers["Location"] = "/v1/jobs/" + stored.id;
  return response;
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
  if (known_job(call).is_over()) {
    call.service.store.remove_job(call.id);
    return json_response({{"id", call.id}, {"deleted", true}});
  }
  call.service.scheduler.cancel(call.id);
  return get_job(call);
}

Response output_of(Call& call, std::string_view file, std::string_view media_type) {
  const StoredJob job = known_job(call);
  if (job.state != "done") {
    const std::string error = Json::parse(job.outcome).value("error", "");
    throw HttpError(
        409, error.empty() ? fmt::format("the job is {}, so it has no output", job.state) : "the job failed: " + error);
  }
  const std::filesystem::path path = call.service.store.job_folder(job.id) / file;
  Response response{.headers = {{"Content-Type", fmt::format("{}; charset=utf-8", media_type)}},
                    .file = Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC))};
  if (response.file.get() < 0 && errno == ENOENT) throw HttpError(404, "the job's files are gone; run it again");
  if (response.file.get() < 0) fail_to("read the job's output");
  return response;
}

Response get_result(Call& call) {
  const Json name = Json::parse(known_job(call).options)["output_format"];
  const ResultFormat& format =
      *std::ranges::find(kResultFormats.begin(), kResultFormats.end() - 1,
                         name.is_null() ? Job().output_format : name.get<std::string>(), &ResultFormat::name);
  Response response = output_of(call, kResultFile, format.media_type);
  response.headers["Content-Disposition"] = fmt::format(R"(attachment; filename="clusters.{}")", format.extension);
  return response;
}

Response get_summary(Call& call) { return output_of(call, kSummaryFile, "application/json"); }

Response get_report(Call& call) {
  Response response = output_of(call, kReportFile, "text/html");
  response.headers["Content-Security-Policy"] = kReportPolicy;
  return response;
}

}  // namespace

std::vector<Route> job_routes() {
  std::vector<std::string_view> result_types(kResultFormats.size());
  std::ranges::transform(kResultFormats, result_types.begin(), &ResultFormat::media_type);
  return {
      {"POST", "/v1/jobs", "add_job", "Queue a job", add_job, 202, {"Job"}, {404, 429, 507}, {}, Body::json},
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
      {"GET",
       "/v1/jobs/{id}/result",
       "get_result",
       "The clusters, in the job's output_format",
       get_result,
       200,
       result_types,
       {404, 409}},
      {"GET",
       "/v1/jobs/{id}/summary",
       "get_summary",
       "The run's figures and options",
       get_summary,
       200,
       {"application/json"},
       {404, 409}},
      {"GET", "/v1/jobs/{id}/report", "get_report", "The report", get_report, 200, {"text/html"}, {404, 409}},
  };
}

}  // namespace entrain
