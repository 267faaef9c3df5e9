#include "service/store.h"

#include <fmt/format.h>

#include "service/store_format.h"

namespace entrain {
namespace {

constexpr std::string_view kNow = "strftime('%Y-%m-%dT%H:%M:%fZ')";
constexpr std::string_view kIsActive = "state IN ('queued', 'running')";
constexpr std::string_view kQueueLength = "(SELECT count(*) FROM jobs WHERE state = 'queued')";

std::string time_ago(std::int64_t seconds) {
  return fmt::format("strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-{} seconds')", seconds);
}

// Of the jobs that pass `condition`, whether any names the row of `graphs` as its graph or as a file beside it.
std::string is_needed_by(std::string_view condition) {
  return fmt::format("EXISTS (SELECT 1 FROM jobs WHERE {} AND (graph = graphs.id OR instr(options, graphs.id)))",
                     condition);
}

}  // namespace

Store::Store(const std::string& folder, std::optional<std::uint64_t> quota) : folder_(folder), quota_(quota) {
  folder_.spend_reserve();  // opening needs room too
  try {
    open_database();
  } catch (const DiskFull&) {
    throw;
  } catch (const Error& error) {
    throw InputError(fmt::format("{}: {}", folder_.database().string(), error.what()));
  }
  DataFolder::sweep(folder_.graphs(), [&](const std::string& id) {
    quota_.measure(graph_file(id));
    if (!graph(id)) remove_files(graph_file(id));
  });
  DataFolder::sweep(folder_.jobs(), [&](const std::string& id) {
    quota_.measure(job_folder(id));
    const std::optional<StoredJob> found = job(id);
    if (!found || found->state == "cancelled") remove_files(job_folder(id));
    if (found && found->state == "failed") keep_only_checkpoint(id);
  });
  try {
    folder_.hold_reserve();
  } catch (const DiskFull&) {
    // Results can still be fetched and deleted; new work is refused with the reason.
  }
}

void Store::open_database() {
  try {
    prepare_tables(*(writer_ = std::make_shared<Database>(folder_.database(), false)));
    reader_ = std::make_shared<Database>(folder_.database(), false);
  } catch (const DiskFull&) {
    writer_.reset();
    prepare_tables(*(reader_ = writer_ = std::make_shared<Database>(folder_.database(), true)));
  }
}

void Store::remove_files(const std::filesystem::path& entry) {
  remove_quietly(entry);
  quota_.measure(entry);
}

void Store::keep_only_checkpoint(const std::string& id) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(job_folder(id), ignored)) {
    if (entry.path().filename() != kCheckpointFolder) remove_quietly(entry);
  }
  // These go only if they are empty.
  std::filesystem::remove(job_folder(id) / kCheckpointFolder, ignored);
  std::filesystem::remove(job_folder(id), ignored);
  quota_.measure(job_folder(id));
}

bool Store::change(const std::string& sql, std::initializer_list<Database::Value> values) {
  try {
    return !writer_->run(sql + " RETURNING 1", values).empty();
  } catch (const DiskFull&) {
    folder_.spend_reserve();
    writer_->run("PRAGMA wal_checkpoint(RESTART)");  // the log's own space is then used again
    return !writer_->run(sql + " RETURNING 1", values).empty();
  }
}

bool Store::remove(std::string_view rows, const std::string& id, const std::filesystem::path& files) {
  const std::string deletion = fmt::format("DELETE FROM {}", rows);
  try {
    if (!change(deletion, {id})) return false;
  } catch (const DiskFull&) {
    // The files are the only room to be had, so for once they go first.
    if (reader_->number(fmt::format("SELECT count(*) FROM {}", rows), {id}) == 0) return false;
    remove_files(files);
    change(deletion, {id});
  }
  remove_files(files);
  return true;
}

std::vector<StoredGraph> Store::select_graphs(const std::string& clauses,
                                              std::initializer_list<Database::Value> values) {
  std::vector<StoredGraph> found;
  for (const auto& row : reader_->run("SELECT number, id, name, bytes, created, path FROM graphs " + clauses, values)) {
    found.push_back({std::stoll(row[0]), row[1], row[2], std::stoll(row[3]), row[4], row[5]});
  }
  return found;
}

std::vector<StoredJob> Store::select_jobs(const std::string& clauses, std::initializer_list<Database::Value> values) {
  const std::string select =
      "SELECT number, id, graph, graph_name, options, gpu, state, attempts, outcome, created, started, finished, "
      "kills, request_key FROM jobs ";
  std::vector<StoredJob> found;
  for (const auto& row : reader_->run(select + clauses, values)) {
    found.push_back({std::stoll(row[0]), row[1], row[2], row[3], row[4], std::stoi(row[5]), row[6], std::stoi(row[7]),
                     row[8], row[9], row[10], row[11], std::stoi(row[12]), row[13]});
  }
  return found;
}

void Store::add_graph(const StoredGraph& graph) {
  writer_->run(fmt::format("INSERT INTO graphs (id, name, bytes, path, created) VALUES (?, ?, ?, ?, {})", kNow),
               {graph.id, graph.name, graph.bytes, graph.path});
}

std::optional<StoredGraph> Store::graph(const std::string& id) {
  const std::vector<StoredGraph> found = select_graphs("WHERE id = ?", {id});
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<StoredGraph> Store::graphs(Page page) {
  return select_graphs("WHERE number < ? ORDER BY number DESC LIMIT ?", {page.before, page.limit});
}

std::int64_t Store::graph_count() { return reader_->number("SELECT count(*) FROM graphs"); }

std::int64_t Store::graph_bytes() { return reader_->number("SELECT sum(bytes) FROM graphs WHERE path = ''"); }

bool Store::remove_graph(const std::string& id) {
  return remove("graphs WHERE id = ? AND NOT " + is_needed_by(kIsActive), id, graph_file(id));
}

bool Store::add_job(const StoredJob& job, std::int64_t longest_queue) {
  quota_.require_room();
  folder_.hold_reserve();
  const std::string sql = fmt::format(
      "INSERT OR IGNORE INTO jobs (id, graph, graph_name, options, gpu, request_key, created) "
      "SELECT ?, id, name, ?, ?, nullif(?, ''), {} FROM graphs WHERE id = ? AND {} < ? RETURNING 1",
      kNow, kQueueLength);
  return !writer_->run(sql, {job.id, job.options, job.gpu, job.request_key, job.graph, longest_queue}).empty();
}

bool Store::retry_job(const std::string& id, std::int64_t longest_queue) {
  folder_.hold_reserve();
  return change(fmt::format("UPDATE jobs SET state = 'queued', kills = 0, outcome = '{{}}', started = NULL, "
                            "finished = NULL, number = 1 + (SELECT max(number) FROM jobs) "
                            "WHERE id = ? AND state IN ('failed', 'cancelled') AND {} < ?",
                            kQueueLength),
                {id, longest_queue});
}

std::optional<StoredJob> Store::job_with_key(const std::string& key) {
  const std::vector<StoredJob> found = select_jobs("WHERE request_key = ?", {key});
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::optional<StoredJob> Store::job(const std::string& id) {
  const std::vector<StoredJob> found = select_jobs("WHERE id = ?", {id});
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<StoredJob> Store::jobs(Page page, const std::string& state) {
  return select_jobs(
      fmt::format("WHERE number < ? AND {} = ? ORDER BY number DESC LIMIT ?", state.empty() ? "''" : "state"),
      {page.before, state, page.limit});
}

std::map<std::string, std::int64_t> Store::job_counts() {
  std::map<std::string, std::int64_t> counts;
  for (const std::string_view state : kJobStates) counts.emplace(state, 0);
  for (const auto& row : reader_->run("SELECT state, count(*) FROM jobs GROUP BY state")) {
    counts[row[0]] = std::stoll(row[1]);
  }
  return counts;
}

std::int64_t Store::place_in_queue(const StoredJob& job) {
  return 1 + reader_->number("SELECT count(*) FROM jobs WHERE state = 'queued' AND number < ?", {job.number});
}

std::vector<StoredJob> Store::heads_of_queue() {
  return select_jobs("WHERE number IN (SELECT min(number) FROM jobs WHERE state = 'queued' GROUP BY gpu) ORDER BY 1",
                     {});
}

bool Store::start_job(const std::string& id) {
  return change(fmt::format("UPDATE jobs SET state = 'running', attempts = attempts + 1, started = {} "
                            "WHERE id = ? AND state = 'queued'",
                            kNow),
                {id});
}

bool Store::finish_job(const std::string& id, const std::string& state, const std::string& outcome) {
  return change(fmt::format("UPDATE jobs SET state = ?, outcome = ?, finished = {} "
                            "WHERE id = ? AND {}",
                            kNow, kIsActive),
                {state, outcome, id});
}

bool Store::queue_again(const StoredJob& job) {
  return change(
      "UPDATE jobs SET state = 'queued', started = NULL, gpu = ?, attempts = ?, kills = ? "
      "WHERE id = ? AND state = 'running'",
      {job.gpu, job.attempts, job.kills, job.id});
}

bool Store::remove_job(const std::string& id) {
  return remove(fmt::format("jobs WHERE id = ? AND NOT {}", kIsActive), id, job_folder(id));
}

std::vector<StoredJob> Store::jobs_over_for(std::int64_t seconds) {
  return select_jobs(fmt::format("WHERE NOT {} AND finished < {}", kIsActive, time_ago(seconds)), {});
}

std::vector<StoredGraph> Store::graphs_unused_for(std::int64_t seconds) {
  return select_graphs(fmt::format("WHERE created < {} AND id NOT IN (SELECT graph FROM jobs) AND NOT {}",
                                   time_ago(seconds), is_needed_by("true")),
                       {});
}

}  // namespace entrain
