#include "batch/batch.h"
#include "batch/paths.h"
#include "front/json_options.h"

namespace entrain {
namespace {

Json reference_to(const std::string& definition) { return {{"$ref", "#/$defs/" + definition}}; }

Json one_or_several(const Json& value) {
  return {{"anyOf", Json::array({value, {{"type", "array"}, {"minItems", 1}, {"items", value}}})}};
}

Json or_null(Json schema) {
  if (!schema["type"].is_array()) schema["type"] = Json::array({schema["type"]});
  schema["type"].push_back("null");
  if (schema.contains("enum")) schema["enum"].push_back(nullptr);
  return schema;
}

Json job_schema() {
  const Json text{{"type", "string"}, {"minLength", 1}};
  Json keys{{"name", text}, {"graph", one_or_several(text)}};
  keys["name"]["description"] = "The job's name in the table; it may hold placeholders such as {inflation}";
  keys["graph"]["description"] = "The graph's file, relative to this one";
  for (const OptionSpec& spec : option_table()) {
    const Json value = or_null(value_schema(spec));
    Json& key = keys[std::string(spec.name)] = value_annotations(spec);
    key.update(is_written(spec) ? value : one_or_several(value));
  }
  return {{"type", "object"}, {"additionalProperties", false}, {"properties", keys}};
}

}  // namespace

std::string batch_schema() {
  Json schema = Json::parse(R"({
    "$schema": "https://json-schema.org/draft/2020-12/schema",
    "title": "Entrain batch file",
    "description": "Jobs for `entrain run`. A list of values makes a job for each. `entrain schema` prints this file.",
    "type": "object",
    "required": ["jobs"],
    "additionalProperties": false,
    "properties": {"$schema": {"type": "string"}, "description": {"type": "string"}}
  })");
  schema["properties"].update({{"format_version", {{"const", kBatchFormatVersion}}},
                               {"defaults", reference_to("job")},
                               {"jobs", {{"type", "array"}, {"minItems", 1}, {"items", reference_to("job")}}}});
  schema["$defs"]["job"] = job_schema();
  // A key to a line, so that a new option is one new line.
  std::string keys;
  for (const auto& key : schema["$defs"]["job"]["properties"].items()) {
    keys += (keys.empty() ? "{\n        \"" : ",\n        \"") + key.key() + "\": " + key.value().dump();
  }
  schema["$defs"]["job"]["properties"] = "KEYS";
  std::string text = json_text(schema);
  return text.replace(text.rfind("\"KEYS\""), sizeof "\"KEYS\"" - 1, keys + "\n      }");
}

}  // namespace entrain
