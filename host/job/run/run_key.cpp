#include "job/run/run_key.h"

#include <fmt/format.h>

#include "job/methods.h"
#include "job/options/option_table.h"
#include "support/content_hash.h"

namespace entrain {
namespace {

Checkpoint with_settings(ContentHash& hash, const Origin& origin, const Options& options, const Backend& backend,
                         const Context& context) {
  hash.add(fmt::format("{} {} {}\n", origin.directed, backend.name(), backend.device()));
  if (backend.name() == "cuda") hash.add(options.expansion);

  // Defaults are left out, so that an option of a later release changes no key. Nor does a new default method.
  Job job;
  static_cast<Options&>(job) = options;
  if (job.method == kFormerDefault) job.method.clear();
  for (const OptionSpec& spec : option_table()) {
    const std::optional<std::string> text = spec.text_in(job);
    if (spec.group != OptionGroup::method || spec.name == "inflation" || text == spec.text_in(Job())) continue;
    hash.add(fmt::format("{}={}\n", spec.name, text.value_or("")));
  }
  return {options.checkpoint, hash.text(), context};
}

}  // namespace

Checkpoint checkpoint_for(const GraphData& graph, const Options& options, const Backend& backend,
                          const Context& context) {
  if (options.checkpoint.empty()) return {};
  ContentHash hash;
  const auto add_list = [&](const auto& list) {
    hash.add(fmt::format("{}:", list.size()));
    hash.add({reinterpret_cast<const char*>(list.data()), std::span(list).size_bytes()});
  };
  add_list(graph.adjacency.offsets);
  add_list(graph.adjacency.targets);
  add_list(graph.adjacency.weights);
  return with_settings(hash, graph.origin, options, backend, context);
}

Checkpoint checkpoint_for(std::string_view fingerprint, const Origin& origin, const Options& options,
                          const Backend& backend, const Context& context) {
  ContentHash hash;
  hash.add(fingerprint);
  return with_settings(hash, origin, options, backend, context);
}

}  // namespace entrain
