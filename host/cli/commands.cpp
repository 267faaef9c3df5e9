// entrain's own command line, built from the option table.
#include "cli/commands.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <vector>

#include "batch/batch.h"
#include "front/console.h"
#include "front/log.h"
#include "job/devices/devices.h"
#include "job/facts/summary.h"
#include "job/options/option_table.h"
#include "job/score/score.h"
#include "manual/manual_commands.h"
#include "service/serve.h"

namespace entrain {
namespace {

void add_option(CLI::App& command, const OptionSpec& spec, Job& job) {
  const std::string names = spec.letter == 0 ? spec.flag() : fmt::format("-{},{}", spec.letter, spec.flag());
  const auto set = [&spec, &job](const std::string& text) { spec.set(job, text, spec.flag()); };
  std::string help(spec.help);
  if (!spec.default_text().empty()) help += fmt::format(" (default: {})", spec.default_text());
  std::string value(spec.placeholder);
  for (const std::string_view choice : spec.choices) value += fmt::format("{}{}", value.empty() ? "" : "|", choice);

  CLI::Option* option =
      spec.is_switch()
          ? command.add_flag_callback(
                names, [set] { set("true"); }, help)
          : command.add_option_function<std::string>(names, set, help)->type_name(value.empty() ? "NUMBER" : value);
  option->group(std::string(group_title(spec.group)))->take_last();
}

CLI::App& add_graph_command(CLI::App& app, const std::string& name, const std::string& purpose, Job& job) {
  CLI::App& command = *app.add_subcommand(name, purpose);
  command.add_option("GRAPH", job.graph, "A file in any --format, plain or compressed; - for standard input")
      ->required()
      ->type_name("");
  return command;
}

bool is_for_every_command(const OptionSpec& spec) {
  return spec.group == OptionGroup::reading || spec.name == "threads" || spec.name == "quiet";
}

Console::Level console_level(const Job& job) {
  return job.quiet ? Console::Level::warnings : Console::Level::everything;
}

void add_cluster_command(CLI::App& app, Job& job) {
  CLI::App& command = add_graph_command(app, "cluster", "Find the clusters of a graph", job);
  for (const OptionSpec& spec : option_table()) {
    if (spec.group != OptionGroup::scoring) add_option(command, spec, job);
  }
  command.callback([&] { run_on_console(job, console_level(job)); });
}

const CLI::Option* add_json_flag(CLI::App& command) { return command.add_flag("--json")->description("Print JSON"); }

void add_devices_command(CLI::App& app, Job& job) {
  CLI::App& command = *app.add_subcommand("devices", "Show the processor's vector unit and the GPUs");
  const CLI::Option* json = add_json_flag(command);
  const CLI::Option* check =
      command.add_flag("--check")->description("Run every kernel on the GPU beside the CPU, and measure the speed-ups");
  for (const OptionSpec& spec : option_table()) {
    if (spec.name == "device" || spec.name == "threads") add_option(command, spec, job);
  }
  command.callback([&job, json, check] {
    if (check->count() == 0) return print(devices_text(json->count() > 0));
    const DeviceVerdict verdict =
        checked_devices(job, json->count() > 0, Context(job.threads, Console(console_level(job)).observer()));
    print(verdict.text);
    if (!verdict.failure.empty()) throw ResourceError(verdict.failure);
  });
}

void add_info_command(CLI::App& app, Job& job) {
  CLI::App& command = add_graph_command(app, "info", "Show how a graph is read, and its size", job);
  for (const OptionSpec& spec : option_table()) {
    if (is_for_every_command(spec) || spec.group == OptionGroup::method || spec.name == "memory")
      add_option(command, spec, job);
  }
  const CLI::Option* json = add_json_flag(command);
  command.callback([&job, json] {
    const Console::Level level = std::min(console_level(job), Console::Level::progress);  // the facts say what was read
    const Graph graph = read_graph(job.graph, job, Console(level).observer());
    print(info_text(job, GraphData::of(graph), json->count() > 0));
  });
}

void add_score_command(CLI::App& app, Job& job) {
  CLI::App& command = add_graph_command(app, "score", "Measure a clustering, alone or against known groups", job);
  const CLI::Option* clusters =
      command.add_option("CLUSTERS")->description("Entrain's or mcl's output, or lines of node and label")->required();
  for (const OptionSpec& spec : option_table()) {
    if (is_for_every_command(spec) || spec.group == OptionGroup::scoring) add_option(command, spec, job);
  }
  command.callback([&job, clusters, json = add_json_flag(command)] {
    const std::string text =
        score_text(job, clusters->as<std::string>(), json->count() > 0, Console(console_level(job)).observer());
    print(text);
  });
}

void add_run_command(CLI::App& app, BatchSettings& settings) {
  CLI::App& command = *app.add_subcommand("run", "Run the jobs of a JSON file, and compare them");
  command.add_option("JOBS", settings.file, "The batch file; - for standard input")->required()->type_name("");
  command.add_flag("--json", settings.as_json, "Print the comparison as JSON");
  command.add_option("--summary", settings.summary, "Also write the comparison as JSON")->type_name("FILE");
  command.add_flag("--force", settings.force, "Run the unchanged jobs too");
  command.add_flag("--dry-run", settings.dry_run, "Check the file and list its jobs; run and write nothing");
  command.add_flag("-q,--quiet", settings.quiet, "No progress; warnings and errors still show");
  command.callback([&settings] { run_batch(settings); });
}

void add_serve_command(CLI::App& app, ServeSettings& settings) {
  CLI::App& command = *app.add_subcommand("serve", "Run jobs over HTTP, with a page for people");
  const auto add = [&](const std::string& flag, auto& value, const std::string& type, const std::string& help) {
    return command.add_option(flag, value, help)->type_name(type)->take_last();
  };
  const auto between = [](int lowest, int highest) { return CLI::Range(lowest, highest).description(""); };
  add("--host", settings.host, "ADDRESS", "Any but loopback needs a token in ENTRAIN_TOKEN (default: 127.0.0.1)");
  add("--port", settings.port, "NUMBER", "0 takes a free one (default: 8080)")->check(between(0, 65535));
  add("--data", settings.data, "DIR", "Where graphs, jobs and results are kept (default: entrain-data)");
  add("--jobs", settings.jobs, "NUMBER", "How many run at a time (default: one for each GPU, or one)")
      ->check(between(1, 64));
  add("--memory", settings.memory, "SIZE", "Each job's limit (default: its share of 90% of what is free)");
  add("--max-upload", settings.max_upload, "SIZE", "The largest graph file (default: 16G)");
  add("--max-queue", settings.max_queue, "NUMBER", "The most jobs that may wait (default: 1000)")
      ->check(between(1, 100'000));
  add("--time-limit", settings.time_limit, "TIME", "For each job, such as 12h (default: none)");
  add("--keep", settings.keep, "TIME", "Delete jobs and unused graphs after this, such as 30d (default: never)");
  add("--quota", settings.quota, "SIZE", "The most that graphs and results may take (default: none)");
  add("--graph-folder", settings.graph_folder, "DIR", "Requests may name the files in it by path");
  command.add_flag("-q,--quiet", settings.quiet, "Log only the address and failures");
  command.callback([&settings] { serve(settings); });
}

}  // namespace

void run_entrain_command(std::span<const std::string> arguments) {
  CLI::App app("Entrain finds the clusters of large graphs.", "entrain");
  app.set_version_flag("--version", fmt::format("entrain {}", version()));
  app.require_subcommand(0, 1);
  Job job;
  add_cluster_command(app, job);
  add_info_command(app, job);
  add_score_command(app, job);
  add_devices_command(app, job);
  BatchSettings batch;
  add_run_command(app, batch);
  ServeSettings service;
  add_serve_command(app, service);
  app.add_subcommand("mcl", "Take mcl's own command line; see entrain mcl -h");
  app.add_subcommand("options", "Print every option as Markdown")->callback([] { print(option_reference()); });
  app.add_subcommand("schema", "Print the JSON Schema of a batch file")->callback([] { print(batch_schema()); });
  add_manual_commands(app);

  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForVersion& request) {
    return print(std::string(request.what()) + "\n");
  } catch (const CLI::CallForHelp&) {
    return print(app.help());
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see --help");
  }
  if (app.get_subcommands().empty()) throw InputError("a command is needed\n" + app.help());
}

}  // namespace entrain
