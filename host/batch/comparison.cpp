#include "batch/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "front/json_options.h"
#include "support/text.h"

namespace entrain {
namespace {

struct Column {
  std::vector<std::string> cells;  // the heading first
  bool is_figure = false;
};

std::string cell_for(const Json& value, bool is_figure) {
  if (value.is_null()) return "-";
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.is_number_float() && is_figure) return fmt::format("{:.3f}", value.get<double>());
  return printable(value.is_string() ? on_one_line(value.get<std::string>()) : value.dump());
}

// The options that differ between two jobs of one name.
std::vector<std::string> telling_options(std::span<const JobRow> rows) {
  std::vector<std::string> keys{"graph"};
  for (const OptionSpec& spec : option_table()) {
    if (spec.group != OptionGroup::output) keys.emplace_back(spec.name);
  }
  std::erase_if(keys, [&](const std::string& key) {
    std::map<std::string, Json> by_name;
    return std::ranges::all_of(rows, [&](const JobRow& row) {
      const Json value = row.planned->settings.value(key, Json());
      return by_name.emplace(row.planned->name, value).first->second == value;
    });
  });
  return keys;
}

std::vector<Column> columns_of(std::span<const JobRow> rows) {
  std::vector<Column> columns;
  const auto add = [&](const std::string& heading, bool is_figure, const auto& value_of) {
    Column column{{heading}, is_figure};
    for (const JobRow& row : rows) column.cells.push_back(cell_for(value_of(row), is_figure));
    if (!is_figure || std::ranges::count(column.cells, "-") < std::ssize(rows)) columns.push_back(std::move(column));
  };
  add("job", false, [](const JobRow& row) { return Json(row.planned->name); });
  for (const std::string& key : telling_options(rows)) {
    add(key, false, [&](const JobRow& row) { return row.planned->settings.value(key, Json()); });
  }
  add("state", false, [](const JobRow& row) { return Json(row.state); });
  for (const std::string key : {"chosen_inflation", "nodes", "clusters", "largest_cluster", "modularity", "mean_ncut",
                                "ami", "ari", "accuracy", "mmr", "enriched_clusters", "converged", "seconds"}) {
    add(key, true, [&](const JobRow& row) { return row.figures.value(key, Json()); });
  }
  add("warnings", true, [](const JobRow& row) {
    const std::size_t count = row.figures.value("warnings", Json()).size();
    return count == 0 ? Json() : Json(count);
  });
  return columns;
}

std::size_t width_of(std::string_view cell) {
  return std::ranges::count_if(cell, [](unsigned char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string comparison_table(std::span<const JobRow> rows) {
  std::vector<std::string> lines(rows.size() + 1);
  for (const Column& column : columns_of(rows)) {
    const std::size_t width = width_of(std::ranges::max(column.cells, {}, width_of));
    for (std::size_t at = 0; at < lines.size(); ++at) {
      const std::string padding(width - width_of(column.cells[at]), ' ');
      lines[at] += (column.is_figure ? padding + column.cells[at] : column.cells[at] + padding) + "  ";
    }
  }
  std::string table;
  for (const std::string& line : lines) table += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return table;
}

std::string comparison_json(std::span<const JobRow> rows) {
  Json jobs = Json::array();
  for (const JobRow& row : rows) {
    Json options = row.planned->settings;
    options.erase("graph");
    Json job{{"name", row.planned->name},
             {"state", row.state},
             {"graph", row.planned->settings["graph"]},
             {"method", row.planned->job.method},
             {"options", options}};
    if (!row.error.empty()) job["error"] = row.error;
    job.update(row.figures);
    jobs.push_back(std::move(job));
  }
  return json_text(versioned_json({{"jobs", jobs}}));
}

}  // namespace entrain
