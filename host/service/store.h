// The service's graphs and jobs. A file is on the disk before its row is, and a row goes before its file does, so after
// a crash there can be a file without a row, which the next start removes, but not the reverse.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "service/data_folder.h"
#include "service/database.h"
#include "service/quota.h"

namespace entrain {

inline constexpr std::array<std::string_view, 5> kJobStates{"queued", "running", "done", "failed", "cancelled"};

// What a job asks for, where it is not a GPU's number.
inline constexpr int kAnyGpu = -1;
inline constexpr int kNoGpu = -2;
inline constexpr int kGpuIfItPays = -3;  // which is known only once its graph has been read

struct StoredGraph {
  std::int64_t number = 0;  // rises with time
  std::string id;
  std::string name;
  std::int64_t bytes = 0;
  std::string created;
  std::string path;  // from the graph folder; empty for an upload
};

struct StoredJob {
  std::int64_t number = 0;
  std::string id;
  std::string graph;
  std::string graph_name;
  std::string options;  // JSON
  int gpu = kNoGpu;
  std::string state;
  int attempts = 0;
  std::string outcome;  // JSON: the error, the warnings and the main figures
  std::string created;
  std::string started;
  std::string finished;
  int kills = 0;  // of its process, along with the server
  std::string request_key;

  bool is_over() const { return state != "queued" && state != "running"; }
};

// The newest `limit` rows whose number is below `before`.
struct Page {
  std::int64_t before = 0;
  std::int64_t limit = 0;
};

class Store {
 public:
  Store(const std::string& folder, std::optional<std::uint64_t> quota);

  DataFolder& folder() { return folder_; }
  Quota& quota() { return quota_; }
  std::filesystem::path graph_file(const std::string& id) const { return folder_.graphs() / id; }
  std::filesystem::path job_folder(const std::string& id) const { return folder_.jobs() / id; }
  void remove_files(const std::filesystem::path& entry);
  void keep_only_checkpoint(const std::string& id);

  void add_graph(const StoredGraph& graph);
  std::optional<StoredGraph> graph(const std::string& id);
  std::vector<StoredGraph> graphs(Page page);
  std::int64_t graph_count();
  std::int64_t graph_bytes();
  // False if it is unknown, or a job still needs it.
  bool remove_graph(const std::string& id);

  // False if the graph is unknown, the key is taken, or `longest_queue` jobs are waiting.
  bool add_job(const StoredJob& job, std::int64_t longest_queue);
  // Puts a failed or cancelled job at the end of the queue.
  bool retry_job(const std::string& id, std::int64_t longest_queue);
  std::optional<StoredJob> job_with_key(const std::string& key);
  std::optional<StoredJob> job(const std::string& id);
  std::vector<StoredJob> jobs(Page page, const std::string& state);  // of any state, if it is empty
  std::map<std::string, std::int64_t> job_counts();
  std::int64_t place_in_queue(const StoredJob& job);
  // For each thing asked of the GPUs, the job that has waited longest; oldest first.
  std::vector<StoredJob> heads_of_queue();

  // Each returns false, and changes nothing, if the job's state has moved on.
  bool start_job(const std::string& id);
  bool finish_job(const std::string& id, const std::string& state, const std::string& outcome);
  bool queue_again(const StoredJob& job);  // with its gpu, attempts and kills
  bool remove_job(const std::string& id);

  std::vector<StoredJob> jobs_over_for(std::int64_t seconds);
  // Those that are as old, and that no job names.
  std::vector<StoredGraph> graphs_unused_for(std::int64_t seconds);

 private:
  void open_database();
  // For a change that may spend the reserve. The statement returns a row if it changed one.
  bool change(const std::string& sql, std::initializer_list<Database::Value> values);
  // `rows` is a table and a condition on the id.
  bool remove(std::string_view rows, const std::string& id, const std::filesystem::path& files);
  std::vector<StoredJob> select_jobs(const std::string& clauses, std::initializer_list<Database::Value> values);
  std::vector<StoredGraph> select_graphs(const std::string& clauses, std::initializer_list<Database::Value> values);

  DataFolder folder_;
  Quota quota_;
  // Two connections, so that a question never waits for a write to reach the disk; one, after a start on a full disk.
  std::shared_ptr<Database> writer_;
  std::shared_ptr<Database> reader_;
};

}  // namespace entrain
