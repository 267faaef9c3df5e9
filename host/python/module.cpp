// entrain._core: the job layer, bound for the package in python/entrain, which is what users see.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <type_traits>

#include "graph/distance_weights.h"
#include "io/groupings.h"
#include "io/output_file.h"
#include "io/read_graph.h"
#include "io/table/column_names.h"
#include "io/weights.h"
#include "job/devices/devices.h"
#include "job/facts/summary.h"
#include "job/options/option_table.h"
#include "job/score/score.h"
#include "python/arrays.h"
#include "python/watch.h"
#include "quality/cuts.h"

namespace nb = nanobind;

namespace entrain::python {
namespace {

template <class Value>
using InputArray = nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Value>
std::span<const Value> span_of(const InputArray<Value>& array) {
  return {array.data(), array.size()};
}

template <class Value>
nb::object numpy_copy(const std::vector<Value>& values) {
  auto* copy = new std::vector<Value>(values);
  const nb::capsule owner(copy, [](void* held) noexcept { delete static_cast<std::vector<Value>*>(held); });
  return nb::cast(nb::ndarray<nb::numpy, Value, nb::ndim<1>>(copy->data(), {copy->size()}, owner));
}

std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

std::vector<std::string> strings_of(const nb::list& list) {
  std::vector<std::string> strings;
  strings.reserve(list.size());
  for (const nb::handle item : list) strings.push_back(string_of(nb::cast<nb::bytes>(item)));
  return strings;
}

// A file's names, and messages that quote them, need not be UTF-8.
nb::object decoded(std::string_view text, const char* errors = "backslashreplace") {
  PyObject* string = PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), errors);
  if (string == nullptr) throw nb::python_error();
  return nb::steal(string);
}

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}

void raise_as(const char* type, const std::exception& error) {
  const nb::object message = nb::module_::import_("entrain._options").attr("in_keywords")(decoded(error.what()));
  const nb::object exception = nb::module_::import_("entrain._errors").attr(type);
  PyErr_SetObject(exception.ptr(), message.ptr());
}

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const ResourceError& error) {
    raise_as("ResourceError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

const char* python_type(const OptionSpec& spec) {
  return std::visit(
      []<class Value>(Value Job::* /*field*/) {
        if (std::is_same_v<Value, std::string>) return "str";
        if (std::is_same_v<Value, bool>) return "bool";
        return std::is_same_v<Value, int> || std::is_same_v<Value, std::optional<int>> ? "int" : "float";
      },
      spec.field);
}

void bind_options(nb::module_& module) {
  nb::class_<OptionSpec>(module, "Option")
      .def_ro("name", &OptionSpec::name)
      .def_ro("choices", &OptionSpec::choices)
      .def_ro("help", &OptionSpec::help)
      .def_prop_ro("group", [](const OptionSpec& spec) { return group_title(spec.group); })
      .def_prop_ro("kind", python_type)
      .def_prop_ro("allowed", &OptionSpec::allowed)
      .def_prop_ro("default", &OptionSpec::default_text)
      .def_prop_ro("takes_list", &OptionSpec::takes_list)
      .def_prop_ro("chooses_method", &OptionSpec::chooses_method)
      .def_ro("placeholder", &OptionSpec::placeholder);
  module.def("option_table", [] { return std::vector(option_table().begin(), option_table().end()); });

  nb::class_<Job>(module, "Job")
      .def("__init__",
           [](Job* job) {
             (new (job) Job())->print_clusters = false;
             job->returns_levels = true;
           })
      .def_ro("quiet", &Job::quiet)
      .def("set", [](Job& job, std::string_view name,
                     const nb::bytes& text) { option_named(name).set(job, string_of(text), name); })
      .def("set_graph", [](Job& job, const nb::bytes& path) { job.graph = string_of(path); })
      .def("check", [](const Job& job) { check_job(job); });
}

void bind_watch(nb::module_& module) {
  nb::class_<Watch>(module, "Watch")
      .def(nb::init<>())
      .def("cancel", &Watch::cancel)
      .def("take_progress", [](Watch& watch) { return decoded(watch.take_progress()); })
      .def("take_warnings", [](Watch& watch) {
        nb::list messages;
        for (const std::string& message : watch.take_warnings()) messages.append(decoded(message));
        return messages;
      });
}

void bind_graphs(nb::module_& module) {
  nb::class_<Graph>(module, "Graph")
      .def("names",
           [](const Graph& graph) {
             nb::list names;
             for (NodeId node = 0; node < graph.node_count(); ++node) {
               names.append(decoded(graph.name(node), "surrogateescape"));
             }
             return names;
           })
      .def("what_was_read", [](const Graph& graph) { return decoded(what_was_read(GraphData::of(graph).origin)); })
      .def("original_numbers", [](const Graph& graph) {
        std::vector<std::uint64_t> numbers(graph.node_count());
        for (NodeId node = 0; node < graph.node_count(); ++node) numbers[node] = GraphData::of(graph).native_id(node);
        return numpy_copy(numbers);
      });

  module.def("read_graph", [](const Job& job, Watch& watch) {
    return without_gil([&] { return read_graph(job.graph, job, watch.observer()); });
  });
  nb::class_<Origin>(module, "Origin")
      .def("__init__", [](Origin* origin, const nb::list& columns, const nb::list& warnings) {
        std::vector<std::string> titles = strings_of(columns);
        titles.resize(3);
        new (origin) Origin();
        origin->source_column = titles[0];
        origin->target_column = titles[1];
        origin->weight_column = titles[2];
        origin->warnings = strings_of(warnings);
      });
  module.def("graph_of_edges", [](NodeId node_count, const InputArray<NodeId>& sources,
                                  const InputArray<NodeId>& targets, const InputArray<float>& weights,
                                  const nb::list& names, const Origin& origin, const Job& job, Watch& watch) {
    return without_gil([&, texts = strings_of(names)] {
      const Context context(job.threads, watch.observer());
      return named_graph(graph_of_edges(node_count, span_of(sources), span_of(targets), span_of(weights), job, context),
                         texts, origin, job, context);
    });
  });
  module.def("graph_of_rows", [](const InputArray<std::uint64_t>& offsets, const InputArray<NodeId>& targets,
                                 const InputArray<float>& weights, const nb::list& names, const Origin& origin,
                                 const Job& job, Watch& watch) {
    return without_gil([&, texts = strings_of(names)] {
      const Context context(job.threads, watch.observer());
      return named_graph(graph_of_rows(span_of(offsets), span_of(targets), span_of(weights), job, context), texts,
                         origin, job, context);
    });
  });
}

// A finished job, with what is needed to describe it later.
struct Run {
  Job job;
  Graph graph;
  JobOutcome outcome;
};

Run finished_run(const Job& job, const Graph& graph, Watch& watch) {
  return {job, graph, run_job(job, graph, watch.observer())};
}

std::map<std::string, double> scores_of(const Run& run) {
  const Result& result = run.outcome.result;
  const CutScores cuts = cut_scores(GraphData::of(run.graph).adjacency, {result.labels, result.clusters});
  return {{"modularity", cuts.modularity},
          {"mean_ncut", cuts.mean_ncut},
          {"mean_conductance", cuts.mean_conductance},
          {"coverage", cuts.coverage}};
}

std::string written_report(const Run& run, const std::string& path) {
  Job writing = run.job;
  writing.report = path;
  writing.output = writing.summary = "";
  check_job(writing);
  std::string page = report_text(run.job, GraphData::of(run.graph), run.outcome);
  if (!path.empty()) (OutputFile(path) << page).commit();
  return page;
}

void bind_runs(nb::module_& module) {
  using NoGil = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Run>(module, "Run")
      .def_prop_ro("clusters", [](const Run& run) { return run.outcome.result.clusters; })
      .def_prop_ro("iterations", [](const Run& run) { return run.outcome.result.iterations; })
      .def_prop_ro("converged", [](const Run& run) { return run.outcome.result.converged; })
      .def("labels", [](const Run& run) { return numpy_copy(run.outcome.result.labels); })
      .def("outliers", [](const Run& run) { return numpy_copy(run.outcome.result.outliers); })
      .def("levels",
           [](const Run& run) {
             nb::list levels;
             for (const auto& labels : run.outcome.result.levels) levels.append(numpy_copy(labels));
             return levels;
           })
      .def("scores", scores_of, NoGil())
      .def(
          "summary", [](const Run& run) { return summary_text(run.job, GraphData::of(run.graph), run.outcome); },
          NoGil())
      .def("report", [](const Run& run, const nb::bytes& path) {
        return decoded(without_gil([&, name = string_of(path)] { return written_report(run, name); }));
      });
  module.def("run_job", finished_run, NoGil());
}

void bind_scoring(nb::module_& module) {
  nb::class_<Grouping>(module, "Grouping")
      .def("__init__", [](Grouping* place, Groups groups, const nb::list& names, std::uint64_t unmatched) {
        Grouping grouping;
        grouping.groups = std::move(groups);
        grouping.unmatched = unmatched;
        grouping.format = "memory";
        for (const std::string& name : strings_of(names)) grouping.names.push_back(name);
        new (place) Grouping(std::move(grouping));
      });
  module.def("score", [](const Job& job, const Graph& graph, const nb::bytes& clusters,
                         const std::map<std::string, Grouping>& given, Watch& watch) {
    return without_gil(
        [&, path = string_of(clusters)] { return score_json(job, graph, path, given, watch.observer()); });
  });
}

// A data frame's columns are told apart as a file's are.
void bind_column_names(nb::module_& module) {
  module.def("end_columns", [](const nb::list& titles) -> nb::object {
    const std::vector<std::string> names = strings_of(titles);
    const std::optional<EndColumns> ends = end_columns_in(Cells(names.begin(), names.end()), true);
    if (!ends) return nb::none();
    return nb::make_tuple(ends->source, ends->target);
  });
  module.def("may_be_weight", [](const nb::bytes& title) { return may_be_weight(string_of(title)); });
}

void bind(nb::module_& module) {
  nb::set_leak_warnings(false);  // the table of options lives as long as the interpreter
  nb::register_exception_translator(translate);
  module.attr("LARGEST_NEG_LOG") = kLargestNegLog;
  module.attr("LEAST_DISTANCE") = kLeastDistance;
  module.attr("MAX_NODES") = kMaxNodes;
  module.def("version", version);
  module.def("available_memory_bytes", available_memory_bytes);
  module.def("devices", [] { return without_gil([] { return devices_text(true); }); });
  bind_options(module);
  bind_watch(module);
  bind_graphs(module);
  bind_column_names(module);
  bind_runs(module);
  bind_scoring(module);
}

}  // namespace
}  // namespace entrain::python

NB_MODULE(_core, module) { entrain::python::bind(module); }
