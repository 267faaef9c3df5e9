// Every route, once. The router and /openapi.json are both made from this table.
#pragma once

#include <span>
#include <vector>

#include "service/http.h"
#include "service/scheduler.h"
#include "service/upload.h"

namespace entrain {

struct Service {
  Store& store;
  Scheduler& scheduler;
  Metrics& metrics;
  std::string token;
  std::uint64_t largest_upload;
  std::int64_t longest_queue;
  bool quiet;
};

// What a route is handed.
struct Call {
  Service& service;
  Request request;
  std::string id = {};  // what stood for {id} in the path
  std::string body = {};
  std::optional<Upload> upload = {};
  std::string note = {};  // for the log
};

// A report holds a user's text, so it runs in a sandbox, where it can reach neither the API nor the page's token.
inline constexpr std::string_view kReportPolicy =
    "sandbox allow-scripts; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'self'";

enum class Body { none, json, file };

struct Route {
  std::string_view method;
  std::string_view path;
  std::string_view operation;
  std::string_view summary;
  Response (*answer)(Call&);
  int status = 200;
  // A schema of components.json, or media types.
  std::vector<std::string_view> returns;
  std::vector<int> errors = {};  // beyond those that any route may give
  std::vector<std::string_view> parameters = {};
  Body body = Body::none;
  bool is_open = false;  // needs no token
};

// The rows of each group, in a file of the same name.
std::vector<Route> graph_routes();
std::vector<Route> job_routes();
std::vector<Route> output_routes();
std::vector<Route> site_routes();

std::span<const Route> route_table();
std::unique_ptr<Exchange> route(Service& service, Request request);
std::string openapi_text(bool has_token);

Response json_response(const Json& value);

// Both throw HttpError if there is none.
StoredGraph known_graph(Store& store, const std::string& id);
StoredJob known_job(Call& call);

// From ?limit= and ?after=, with one row more than is shown, which tells whether another page follows.
Page requested_page(const Request& request);

template <class Stored, class Describe>
Response page_response(const std::string& key, const std::vector<Stored>& rows, Page page, std::int64_t total,
                       Describe describe) {
  const std::int64_t shown = std::min<std::int64_t>(rows.size(), page.limit - 1);
  Json list = Json::array();
  for (std::int64_t at = 0; at < shown; ++at) list.push_back(describe(rows[at]));
  const Json next = shown < std::ssize(rows) ? Json(std::to_string(rows[shown - 1].number)) : Json();
  return json_response({{key, list}, {"total", total}, {"next", next}});
}

}  // namespace entrain
