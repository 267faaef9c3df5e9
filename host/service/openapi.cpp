// /openapi.json, from the route table, the option table and components.json.
#include <fmt/format.h>

#include <set>

#include "front/json_options.h"
#include "job/methods.h"
#include "service/job_request.h"
#include "service/routes.h"
#include "service/wording.h"
#include "support/text.h"

namespace entrain {

extern const std::string_view kServiceComponents;

namespace {

Json component(std::string_view kind, std::string_view name) {
  return {{"$ref", "#/components/" + std::string(kind) + "/" + std::string(name)}};
}

Json json_content(std::string_view schema) {
  return {{"application/json", {{"schema", component("schemas", schema)}}}};
}

Json responses_of(const Route& route, const Json& meanings) {
  Json content = Json::object();
  for (const std::string_view type : route.returns) {
    content.update(type.find('/') == std::string_view::npos ? json_content(type) : Json{{type, Json::object()}});
  }
  Json responses;
  responses[std::to_string(route.status)] = {{"description", "Success"}, {"content", content}};
  std::set<int> errors(route.errors.begin(), route.errors.end());
  errors.insert({400, 413, 500});
  if (!route.is_open) errors.insert({401, 403});
  for (const int error : errors) {
    const std::string status = std::to_string(error);
    responses[status] = {{"description", meanings.at(status)}, {"content", json_content("Error")}};
  }
  return responses;
}

Json operation_of(const Route& route, const Json& meanings) {
  Json operation{{"operationId", route.operation}, {"summary", route.summary}, {"parameters", Json::array()}};
  if (route.path.find("{id}") != std::string_view::npos)
    operation["parameters"].push_back(component("parameters", "id"));
  for (const std::string_view name : route.parameters) operation["parameters"].push_back(component("parameters", name));
  if (route.body != Body::none) {
    const Json file{{"application/octet-stream", Json::object()}};
    operation["requestBody"] = {{"required", route.body == Body::json},
                                {"content", route.body == Body::file ? file : json_content("JobRequest")}};
  }
  operation["responses"] = responses_of(route, meanings);
  if (route.is_open) operation["security"] = Json::array();
  return operation;
}

// The page makes its form from these, x- keys included.
Json option_properties() {
  Json properties;
  for (const OptionSpec& spec : option_table()) {
    if (!is_open_to_requests(spec)) continue;
    Json& property = properties[std::string(spec.name)] = value_annotations(spec);
    property.update(value_schema(spec));
    property["x-group"] = group_title(spec.group);
    if (!spec.methods.empty()) property["x-methods"] = spec.methods;
  }
  for (const char* key : kFileKeys) {
    properties[key]["description"] = fmt::format("The id of an upload. {}", option_named(key).help);
    properties[key]["x-upload"] = true;
  }
  for (const Method& method : method_table())
    properties["method"]["x-purposes"][std::string(method.name)] = method.purpose;
  for (Json& property : properties)
    property["description"] = in_request_terms(property["description"].get<std::string>());
  return properties;
}

}  // namespace

std::string openapi_text(bool has_token) {
  Json components = Json::parse(kServiceComponents);
  const Json meanings = components["x-errors"];
  components.erase("x-errors");
  components["schemas"]["JobRequest"]["properties"].update(option_properties());
  Json api{{"openapi", "3.1.0"}, {"info", {{"title", "Entrain"}, {"version", version()}}}};
  if (has_token) api["security"] = Json::array({{{"token", Json::array()}}});
  for (const Route& route : route_table()) {
    api["paths"][std::string(route.path)][lower_case(route.method)] = operation_of(route, meanings);
  }
  api["components"] = components;
  return json_text(api);
}

}  // namespace entrain
