#include "mpi/arguments.h"

#include <fmt/format.h>
#include <getopt.h>

#include <algorithm>
#include <array>
#include <vector>

#include "entrain/entrain.h"
#include "support/text.h"

namespace entrain::mpi {
namespace {

// What getopt_long() returns. A row of the table that has no letter is kFirstRow plus its place.
constexpr int kVersion = 256;
constexpr int kFirstRow = 257;

int code_of(const OptionSpec& spec) {
  return spec.letter != 0 ? spec.letter : kFirstRow + static_cast<int>(&spec - option_table().data());
}

// Where the table's words would promise more than this program does.
std::string help_for(const OptionSpec& spec) {
  if (spec.name == "method") return "Only mcl";
  if (spec.name == "inflation")
    return "One value. Higher gives smaller clusters (default: " + spec.default_text() + ")";
  if (spec.name == "threads") return "For each rank; 0 shares a machine's processors among its ranks (default: 0)";
  if (spec.name == "memory") return "The most memory for each rank, if not an equal share of its machine's";
  if (spec.name == "backend") return "cuda gives each rank a GPU; auto is cpu, unless --device is given";
  if (spec.name == "device") return "The GPUs that the ranks of a machine share out, if not all";
  return std::string(spec.help) + (spec.default_text().empty() ? "" : " (default: " + spec.default_text() + ")");
}

std::string help_text() {
  std::string text =
      "Markov clustering of a graph that is spread over many machines.\n"
      "Usage: mpirun -np RANKS entrain-mpi GRAPH [OPTIONS]\n\n"
      "  -h, --help\n"
      "  --version\n";
  for (const OptionSpec& spec : option_table()) {
    if (!is_offered(spec)) continue;
    std::string value = spec.placeholder.empty() ? spec.allowed() : std::string(spec.placeholder);
    if (spec.name == "method") value = "mcl";
    if (spec.name == "backend") value = "auto, cuda or cpu";
    if (spec.takes_sweep()) value = "NUMBER";
    const std::string letter = spec.letter == 0 ? "" : fmt::format("-{}, ", spec.letter);
    text += fmt::format("  {}{}{}\n      {}\n", letter, spec.flag(), value.empty() ? "" : " <" + value + ">",
                        help_for(spec));
  }
  return text;
}

void set_option(Job& job, const OptionSpec& spec, std::string_view text) {
  if (!is_offered(spec)) throw InputError(spec.flag() + " is an option of `entrain cluster` only; leave it out");
  spec.set(job, text, spec.flag());
  if (job.method != "mcl")
    throw InputError("entrain-mpi has only --method mcl; use `entrain cluster` for " + job.method);
  if (job.backend == "reference") throw InputError("entrain-mpi has no reference engine; use --backend cpu");
  if (!job.inflations.empty())
    throw InputError("entrain-mpi takes one number for --inflation; run it once for each value");
}

// The table, as getopt_long() wants it.
struct Flags {
  Flags() {
    names.reserve(option_table().size());
    for (const OptionSpec& spec : option_table()) {
      names.push_back(spec.flag().substr(2));
      table.push_back(
          {names.back().c_str(), spec.is_switch() ? no_argument : required_argument, nullptr, code_of(spec)});
      if (spec.letter != 0) letters += fmt::format("{}{}", spec.letter, spec.is_switch() ? "" : ":");
    }
    table.push_back({});
  }

  std::string letters = ":h";
  std::vector<std::string> names;
  std::vector<option> table{{"help", no_argument, nullptr, 'h'}, {"version", no_argument, nullptr, kVersion}};
};

}  // namespace

bool is_offered(const OptionSpec& spec) {
  constexpr std::array<std::string_view, 7> kShared{"method",        "inflation", "max_iterations", "output",
                                                    "output_format", "summary",   "quiet"};
  if (spec.group == OptionGroup::reading) return spec.name != "largest_component" && spec.name != "max_neighbours";
  const bool is_for_mcl = spec.group == OptionGroup::method && std::ranges::count(spec.methods, "mcl") > 0;
  return is_for_mcl || spec.group == OptionGroup::engine || std::ranges::count(kShared, spec.name) > 0;
}

Arguments parse_arguments(std::span<char*> words) {
  const Flags flags;
  Job job;
  job.method = "mcl";
  const auto next = [&] {
    return getopt_long(static_cast<int>(words.size()), words.data(), flags.letters.c_str(), flags.table.data(),
                       nullptr);
  };
  for (int code = next(); code != -1; code = next()) {
    if (code == 'h') return {job, help_text()};
    if (code == kVersion) return {job, fmt::format("entrain-mpi {}\n", version())};
    const auto spec = std::ranges::find(option_table(), code == ':' || code == '?' ? optopt : code, code_of);
    if (spec == option_table().end()) {
      const std::string word = optopt > 0 && optopt < kVersion ? fmt::format("-{:c}", optopt) : words[optind - 1];
      throw InputError(in_quotes(word) + " is not an option; see --help");
    }
    if (code == ':') throw InputError(spec->flag() + " needs a value; see --help");
    if (code == '?') throw InputError(spec->flag() + " takes no value; see --help");
    set_option(job, *spec, spec->is_switch() ? "true" : optarg);
  }
  const std::span graphs = words.subspan(optind);
  if (graphs.empty()) throw InputError("GRAPH is required; see --help");
  if (graphs.size() > 1)
    throw InputError("one graph is read, but " + in_quotes(graphs[1]) + " is a second; see --help");
  job.graph = graphs.front();
  return {job, {}};
}

}  // namespace entrain::mpi
