// Finds a request's route, bounds its body, and turns exceptions into answers.
#include "service/routes.h"

#include <fmt/format.h>

#include <algorithm>

#include "front/exit.h"
#include "front/log.h"
#include "service/guard.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::uint64_t kLargestJsonBody = 16 << 10;
constexpr std::int64_t kLongestPage = 500;

// What stands for {id}, or "" for a pattern without one; none if the path is another.
std::optional<std::string> match_path(std::string_view pattern, std::string_view path) {
  const std::size_t mark = pattern.find("{id}");
  if (mark == std::string_view::npos) return pattern == path ? std::optional<std::string>("") : std::nullopt;
  if (!path.starts_with(pattern.substr(0, mark))) return std::nullopt;
  const std::string_view id = path.substr(mark, path.find('/', mark) - mark);
  if (id.empty() || path.substr(mark + id.size()) != pattern.substr(mark + 4)) return std::nullopt;
  return std::string(id);
}

int status_of_failure() {
  try {
    throw;
  } catch (const HttpError& error) {
    return error.status;
  } catch (const InputError&) {
    return 400;
  } catch (const DiskFull&) {
    return 507;
  } catch (const std::exception&) {
    return 500;
  }
}

class RoutedExchange final : public Exchange {
 public:
  RoutedExchange(Service& service, Request request) : call_{service, std::move(request)} {}

  void begin() override {
    const Request& request = call_.request;
    find_route();
    if (route_ == nullptr || !route_->is_open) require_trusted(request, call_.service.token);
    if (allowed_.empty()) throw HttpError(404, in_quotes(request.path) + " is no route; /openapi.json lists them");
    if (route_ == nullptr) throw HttpError(405, fmt::format("{} takes only {}", in_quotes(request.path), allowed_));
    for (const auto& [name, value] : request.query) {
      // One with a capital is a header.
      if (route_->is_open || (name == lower_case(name) && std::ranges::count(route_->parameters, name) > 0)) continue;
      throw InputError(fmt::format("{} is no parameter of this route; /openapi.json lists them", in_quotes(name)));
    }
    require_within_limit(request.length.value_or(0));
    if (!is_upload()) return;
    if (lower_case(request.header("content-type")).starts_with("multipart/")) {
      throw HttpError(415, "send the file itself as the body, not a form");
    }
    call_.upload.emplace(call_.service.store, request.query.contains("name") ? request.query.at("name") : "graph",
                         request.length);
  }

  void receive(std::string_view piece) override {
    require_within_limit(received_ += piece.size());
    if (call_.upload) return call_.upload->append(piece);
    call_.body += piece;
  }

  Response respond() override {
    Response response = route_->answer(call_);
    response.status = route_->status;
    const bool is_probe = route_->operation == "get_health" || route_->operation == "get_metrics";
    if (!call_.service.quiet && !is_probe) log_answer(response.status, call_.note);
    return finished(std::move(response));
  }

  Response respond_to_failure() override {
    call_.upload.reset();
    const std::string message = current_failure().message;
    Response response = json_response({{"error", message}});
    response.status = status_of_failure();
    if (response.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
    if (response.status == 405) response.headers["Allow"] = allowed_;
    if (response.status == 429) response.headers["Retry-After"] = "5";
    if (response.status >= 500 || !call_.service.quiet) log_answer(response.status, message);
    return finished(std::move(response));
  }

 private:
  void find_route() {
    const std::string method = call_.request.method == "HEAD" ? "GET" : call_.request.method;
    for (const Route& candidate : route_table()) {
      const std::optional<std::string> id = match_path(candidate.path, call_.request.path);
      if (!id) continue;
      allowed_ += fmt::format("{}{}", allowed_.empty() ? "" : ", ", candidate.method);
      call_.id = *id;
      if (candidate.method == method) route_ = &candidate;
    }
  }

  void require_within_limit(std::uint64_t bytes) const {
    const std::uint64_t limit = is_upload() ? call_.service.largest_upload : kLargestJsonBody;
    if (bytes <= limit) return;
    throw HttpError(413, fmt::format("the body is over the limit of {}; {}", readable_bytes(limit),
                                     is_upload() ? "compress the file, or ask the server's operator to raise it"
                                                 : "a graph goes to POST /v1/graphs"));
  }

  bool is_upload() const { return route_->body == Body::file && !call_.request.query.contains("path"); }

  void log_answer(int status, const std::string& note) const {
    constexpr std::size_t kLongest = 100;
    const Request& request = call_.request;
    log_event(fmt::format("{} {} {} {} in {} ms{}{}", request.client, request.method.substr(0, kLongest),
                          request.path.substr(0, kLongest), status,
                          (std::chrono::steady_clock::now() - start_) / std::chrono::milliseconds(1),
                          note.empty() ? "" : ": ", note));
  }

  std::string_view operation() const { return route_ == nullptr ? "unknown" : route_->operation; }

  Response finished(Response response) const {
    response.headers.insert({{"Cache-Control", "no-store"},
                             {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'; sandbox"},
                             {"Referrer-Policy", "no-referrer"},
                             {"X-Content-Type-Options", "nosniff"}});
    call_.service.metrics.count_request(operation(), response.status);
    return response;
  }

  Call call_;
  const Route* route_ = nullptr;
  std::string allowed_;  // the methods of this path
  std::uint64_t received_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

std::span<const Route> route_table() {
  static const std::vector<Route> kRoutes = [] {
    std::vector<Route> routes;
    for (const auto group : {graph_routes, job_routes, output_routes, site_routes})
      std::ranges::move(group(), std::back_inserter(routes));
    return routes;
  }();
  return kRoutes;
}

std::unique_ptr<Exchange> route(Service& service, Request request) {
  return std::make_unique<RoutedExchange>(service, std::move(request));
}

Response json_response(const Json& value) {
  return {.body = json_text(value), .headers = {{"Content-Type", "application/json"}}};
}

Page requested_page(const Request& request) {
  const auto number = [&](const std::string& name, std::int64_t usual) {
    return request.query.contains(name) ? parse_integer<std::int64_t>(request.query.at(name)).value_or(0) : usual;
  };
  const Page page{number("after", INT64_MAX), number("limit", 50)};
  if (page.before < 1) throw InputError("after must be the `next` of an earlier page");
  if (page.limit < 1 || page.limit > kLongestPage) {
    throw InputError(fmt::format("limit must be a whole number from 1 to {}", kLongestPage));
  }
  return {page.before, page.limit + 1};
}

}  // namespace entrain
