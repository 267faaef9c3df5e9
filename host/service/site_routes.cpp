// The page, and the routes about the server itself.
#include "entrain/entrain.h"
#include "service/routes.h"

namespace entrain {

extern const std::string_view kServicePage;
extern const std::string_view kServiceScript;
extern const std::string_view kServiceStyle;
extern const std::string_view kServiceFrame;

namespace {

constexpr std::string_view kPagePolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

Response text_response(std::string_view text, const std::string& media_type, std::string_view policy = kPagePolicy) {
  return {
      .body = std::string(text),
      .headers = {{"Content-Type", media_type + "; charset=utf-8"}, {"Content-Security-Policy", std::string(policy)}}};
}

Response get_health(Call& /*call*/) { return json_response({{"status", "ok"}, {"version", version()}}); }

Response get_metrics(Call& call) {
  return text_response(call.service.metrics.text(call.service.store), "text/plain; version=0.0.4");
}

Response get_openapi(Call& call) {
  return text_response(openapi_text(!call.service.token.empty()), "application/json");
}

Response get_page(Call& /*call*/) { return text_response(kServicePage, "text/html"); }
Response get_script(Call& /*call*/) { return text_response(kServiceScript, "text/javascript"); }
Response get_style(Call& /*call*/) { return text_response(kServiceStyle, "text/css"); }
Response get_frame(Call& /*call*/) { return text_response(kServiceFrame, "text/html", kReportPolicy); }

}  // namespace

std::vector<Route> site_routes() {
  std::vector<Route> routes{
      {"GET", "/healthz", "get_health", "Whether the server is up", get_health, 200, {"Health"}},
      {"GET", "/", "get_page", "The page", get_page, 200, {"text/html"}},
      {"GET", "/page.js", "get_script", "The page's script", get_script, 200, {"text/javascript"}},
      {"GET", "/page.css", "get_style", "The page's style", get_style, 200, {"text/css"}},
      {"GET", "/frame.html", "get_frame", "The page's sandbox for reports", get_frame, 200, {"text/html"}},
  };
  for (Route& open : routes) open.is_open = true;
  routes.push_back({"GET", "/metrics", "get_metrics", "Figures for Prometheus", get_metrics, 200, {"text/plain"}});
  routes.push_back({"GET", "/openapi.json", "get_openapi", "This description", get_openapi, 200, {"application/json"}});
  return routes;
}

}  // namespace entrain
