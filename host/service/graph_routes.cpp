#include "service/graph_folder.h"
#include "service/routes.h"
#include "support/text.h"

namespace entrain {
namespace {

Json describe_graph(const StoredGraph& graph) {
  Json facts{{"id", graph.id}, {"name", graph.name}, {"bytes", graph.bytes}, {"created", graph.created}};
  if (!graph.path.empty()) facts["path"] = graph.path;
  return facts;
}

StoredGraph add_by_path(Call& call) {
  if (!call.body.empty()) throw InputError("give either a path or a body, not both");
  const std::filesystem::path path = call.request.query["path"];
  const Descriptor file = open_in_graph_folder(call.service.scheduler.capacity().allowance.graph_folder, path);
  StoredGraph graph =
      new_graph(call.request.query.contains("name") ? call.request.query["name"] : path.filename().string());
  if (printable(path.native()) != path.native()) throw InputError("path must be printable UTF-8; rename the file");
  graph.path = path;
  graph.bytes = static_cast<std::int64_t>(std::filesystem::file_size(path_of(file)));
  call.service.store.folder().hold_reserve();
  call.service.store.add_graph(graph);
  return known_graph(call.service.store, graph.id);
}

Response add_graph(Call& call) {
  const StoredGraph graph = call.upload ? call.upload->finish() : add_by_path(call);
  call.note = "added graph " + graph.id + ", " + in_quotes(graph.name);
  Response response = json_response(describe_graph(graph));
  response.headers["Location"] = "/v1/graphs/" + graph.id;
  return response;
}

Response list_graphs(Call& call) {
  const Page page = requested_page(call.request);
  Store& store = call.service.store;
  return page_response("graphs", store.graphs(page), page, store.graph_count(), describe_graph);
}

Response get_graph(Call& call) { return json_response(describe_graph(known_graph(call.service.store, call.id))); }

Response delete_graph(Call& call) {
  call.note = "deleted graph " + in_quotes(known_graph(call.service.store, call.id).name);
  if (call.service.store.remove_graph(call.id)) return json_response({{"id", call.id}, {"deleted", true}});
  known_graph(call.service.store, call.id);
  throw HttpError(409, "a queued or running job needs this graph; cancel it or wait for it");
}

}  // namespace

StoredGraph known_graph(Store& store, const std::string& id) {
  if (std::optional<StoredGraph> graph = store.graph(id)) return *graph;
  throw HttpError(404, "there is no graph " + in_quotes(id) + "; use the id that POST /v1/graphs returned");
}

std::vector<Route> graph_routes() {
  return {
      {"POST",
       "/v1/graphs",
       "add_graph",
       "Upload a graph, or a file that goes with one: the body is the file, unless a path names it",
       add_graph,
       201,
       {"Graph"},
       {415, 507},
       {"name", "path"},
       Body::file},
      {"GET",
       "/v1/graphs",
       "list_graphs",
       "List the graphs, newest first",
       list_graphs,
       200,
       {"Graphs"},
       {},
       {"limit", "after"}},
      {"GET", "/v1/graphs/{id}", "get_graph", "Describe a graph", get_graph, 200, {"Graph"}, {404}},
      {"DELETE",
       "/v1/graphs/{id}",
       "delete_graph",
       "Delete a graph; its finished jobs stay",
       delete_graph,
       200,
       {"Deleted"},
       {404, 409, 507}},
  };
}

}  // namespace entrain
