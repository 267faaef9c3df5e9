// What a finished job has left.
#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "io/csv_field.h"
#include "service/graph_folder.h"
#include "service/job_request.h"
#include "service/routes.h"
#include "support/spill_file.h"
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

Response output_of(Call& call, const StoredJob& job, std::string_view file, std::string_view media_type) {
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

std::string result_file(Call& call, const StoredJob& job) {
  if (!call.request.query.contains("value")) return std::string(kResultFile);
  const Json sweep = Json::parse(job.outcome).value(Json::json_pointer("/summary/sweep"), Json::object());
  const Json values = sweep.value("values", Json::array());
  const double value = parse_real(call.request.query["value"]).value_or(0);
  if (job.state != "done" || value == sweep.value("preferred", -1.0)) return std::string(kResultFile);
  if (std::find(values.begin(), values.end(), value) != values.end()) return result_file_at(value);
  throw HttpError(404, "the job has no result at that value; the values of its sweep are " + values.dump());
}

Descriptor as_csv(const Descriptor& labels) {
  Descriptor csv(open_nameless_file());
  if (csv.get() < 0) fail_to("convert the result");
  std::ifstream rows(path_of(labels));
  std::string text;
  for (std::string row; std::getline(rows, row);) {
    const std::size_t end = row.find('\t');
    text += csv_field(std::string_view(row).substr(0, end));
    std::ranges::replace_copy(row.substr(std::min(end, row.size())) + "\n", std::back_inserter(text), '\t', ',');
    if (text.size() < (1 << 16) && rows.peek() != EOF) continue;
    if (!write_all(csv.get(), std::exchange(text, {}))) fail_to("convert the result");
  }
  return csv;
}

Response get_result(Call& call) {
  const StoredJob job = known_job(call);
  const Json option = Json::parse(job.options)["output_format"];
  const std::string written = option.is_null() ? Job().output_format : option.get<std::string>();
  const std::string wanted = call.request.query.contains("format") ? call.request.query["format"] : written;
  if (wanted != written && (written != "labels" || wanted != "csv"))
    throw InputError("format can only turn labels into csv; for another, make a job with that output_format");
  const ResultFormat& format =
      *std::ranges::find(kResultFormats.begin(), kResultFormats.end() - 1, wanted, &ResultFormat::name);
  Response response = output_of(call, job, result_file(call, job), format.media_type);
  if (wanted != written) response.file = as_csv(response.file);
  response.headers["Content-Disposition"] = fmt::format(R"(attachment; filename="clusters.{}")", format.extension);
  return response;
}

Response get_summary(Call& call) { return output_of(call, known_job(call), kSummaryFile, "application/json"); }

Response get_scores(Call& call) {
  const StoredJob job = known_job(call);
  std::map<std::string, std::string> files = files_in(Json::parse(job.options));
  files.erase("tab");
  if (files.empty()) throw HttpError(404, "the job has no scores; make one with a truth, complexes or annotations");
  return output_of(call, job, kScoresFile, "application/json");
}

Response get_report(Call& call) {
  Response response = output_of(call, known_job(call), kReportFile, "text/html");
  response.headers["Content-Security-Policy"] = kReportPolicy;
  return response;
}

}  // namespace

std::vector<Route> output_routes() {
  std::vector<std::string_view> result_types(kResultFormats.size());
  std::ranges::transform(kResultFormats, result_types.begin(), &ResultFormat::media_type);
  return {
      {"GET",
       "/v1/jobs/{id}/result",
       "get_result",
       "The clusters, in the job's output_format",
       get_result,
       200,
       result_types,
       {404, 409, 507},
       {"value", "format"}},
      {"GET",
       "/v1/jobs/{id}/summary",
       "get_summary",
       "The run's figures and options",
       get_summary,
       200,
       {"application/json"},
       {404, 409}},
      {"GET", "/v1/jobs/{id}/report", "get_report", "The report", get_report, 200, {"text/html"}, {404, 409}},
      {"GET",
       "/v1/jobs/{id}/scores",
       "get_scores",
       "The scores against the job's truth, complexes or annotations",
       get_scores,
       200,
       {"application/json"},
       {404, 409}},
  };
}

}  // namespace entrain
