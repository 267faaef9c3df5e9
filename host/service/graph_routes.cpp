#include "service/routes.h"
#include "support/text.h"

namespace entrain {
namespace {

Json describe_graph(const StoredGraph& graph) {
  return {{"id", graph.id}, {"name", graph.name}, {"bytes", graph.bytes}, {"created", graph.created}};
}

Response add_graph(Call& call) {
  const StoredGraph graph = call.upload->finish();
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
       "Upload a graph; the body is the file",
       add_graph,
       201,
       {"Graph"},
       {415, 507},
       {"name"},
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
