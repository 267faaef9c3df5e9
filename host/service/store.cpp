#include "service/store.h"

#include <fmt/format.h>

namespace entrain {
namespace {

constexpr int kStoreVersion = 2;
constexpr int kApplicationId = 0x456e7472;  // "Entr"
constexpr std::string_view kNow = "strftime('%Y-%m-%dT%H:%M:%fZ')";

constexpr std::string_view kTables = R"(
  BEGIN;
  CREATE TABLE graphs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, name TEXT NOT NULL,
                       bytes INTEGER NOT NULL, created TEXT NOT NULL);
  CREATE TABLE jobs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, graph TEXT NOT NULL,
                     graph_name TEXT NOT NULL, options TEXT NOT NULL, gpu INTEGER NOT NULL,
                     state TEXT NOT NULL DEFAULT 'queued', attempts INTEGER NOT NULL DEFAULT 0,
                     outcome TEXT NOT NULL DEFAULT '{{}}', created TEXT NOT NULL, started TEXT, finished TEXT);
  CREATE INDEX jobs_by_state ON jobs (state, number);
  PRAGMA application_id = {};
  PRAGMA user_version = {};
  COMMIT;)";

// In format 1 a job that named no method meant that release's default.
constexpr std::string_view kFromFormat1 = R"(
  BEGIN;
  UPDATE jobs SET options = json_set(options, '$.method', 'mlrmcl') WHERE json_extract(options, '$.method') IS NULL;
  PRAGMA user_version = 2;
  COMMIT;)";

}  // namespace

Store::Store(const std::string& folder) : folder_(folder) {
  folder_.spend_reserve();  // opening needs room too
  try {
    open_database();
  } catch (const DiskFull&) {
    throw;
  } catch (const Error& error) {
    throw InputError(fmt::format("{}: {}", folder_.database().string(), error.what()));
  }
  recover();
  try {
    folder_.hold_reserve();
  } catch (const DiskFull&) {
    // Results can still be fetched and deleted; new work is refused with the reason.
  }
}

void Store::open_database() {
  writer_.emplace(folder_.database());
  const bool is_new = writer_->number("SELECT count(*) FROM sqlite_master") == 0;
  if (!is_new && writer_->number("PRAGMA application_id") != kApplicationId) {
    throw InputError("this is not Entrain's database; choose another --data");
  }
  const std::int64_t found = writer_->number("PRAGMA user_version");
  if (!is_new && found != 1 && found != kStoreVersion) {
    throw InputError(fmt::format("the store has format {}, and this Entrain reads format {}; upgrade Entrain", found,
                                 kStoreVersion));
  }
  writer_->run("PRAGMA journal_mode = WAL");
  if (is_new) writer_->run_script(fmt::format(kTables, kApplicationId, kStoreVersion));
  if (!is_new && found == 1) writer_->run_script(std::string(kFromFormat1));
  reader_.emplace(folder_.database());
}

void Store::recover() {
  DataFolder::sweep(folder_.graphs(), [&](const std::string& id) { return graph(id).has_value(); });
  DataFolder::sweep(folder_.jobs(), [&](const std::string& id) {
    const std::optional<StoredJob> found = job(id);
    return found && (!found->is_over() || found->state == "done");
  });
  writer_->run("UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running'");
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

std::vector<StoredGraph> Store::select_graphs(const std::string& clauses,
                                              std::initializer_list<Database::Value> values) {
  std::vector<StoredGraph> found;
  for (const auto& row : reader_->run("SELECT number, id, name, bytes, created FROM graphs " + clauses, values)) {
    found.push_back({std::stoll(row[0]), row[1], row[2], std::stoll(row[3]), row[4]});
  }
  return found;
}

std::vector<StoredJob> Store::select_jobs(const std::string& clauses, std::initializer_list<Database::Value> values) {
  const std::string select =
      "SELECT number, id, graph, graph_name, options, gpu, state, attempts, outcome, created, started, finished "
      "FROM jobs ";
  std::vector<StoredJob> found;
  for (const auto& row : reader_->run(select + clauses, values)) {
    found.push_back({std::stoll(row[0]), row[1], row[2], row[3], row[4], std::stoi(row[5]), row[6], std::stoi(row[7]),
                     row[8], row[9], row[10], row[11]});
  }
  return found;
}

void Store::add_graph(const std::string& id, const std::string& name, std::int64_t bytes) {
  writer_->run(fmt::format("INSERT INTO graphs (id, name, bytes, created) VALUES (?, ?, ?, {})", kNow),
               {id, name, bytes});
}

std::optional<StoredGraph> Store::graph(const std::string& id) {
  const std::vector<StoredGraph> found = select_graphs("WHERE id = ?", {id});
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<StoredGraph> Store::graphs(Page page) {
  return select_graphs("WHERE number < ? ORDER BY number DESC LIMIT ?", {page.before, page.limit});
}

std::int64_t Store::graph_count() { return reader_->number("SELECT count(*) FROM graphs"); }

std::int64_t Store::graph_bytes() { return reader_->number("SELECT sum(bytes) FROM graphs"); }

bool Store::remove_graph(const std::string& id) {
  const bool removed = change(
      "DELETE FROM graphs WHERE id = ?1 AND "
      "NOT EXISTS (SELECT 1 FROM jobs WHERE state IN ('queued', 'running') AND graph = ?1)",
      {id});
  if (removed) remove_quietly(graph_file(id));
  return removed;
}

bool Store::add_job(const StoredJob& job, std::int64_t longest_queue) {
  folder_.hold_reserve();
  const std::string sql = fmt::format(
      "INSERT INTO jobs (id, graph, graph_name, options, gpu, created) SELECT ?, id, name, ?, ?, {} FROM graphs "
      "WHERE id = ? AND (SELECT count(*) FROM jobs WHERE state = 'queued') < ? RETURNING 1",
      kNow);
  return !writer_->run(sql, {job.id, job.options, job.gpu, job.graph, longest_queue}).empty();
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
                            "WHERE id = ? AND state IN ('queued', 'running')",
                            kNow),
                {state, outcome, id});
}

void Store::remove_job(const std::string& id) {
  if (change("DELETE FROM jobs WHERE id = ? AND state NOT IN ('queued', 'running')", {id})) {
    remove_quietly(job_folder(id));
  }
}

}  // namespace entrain
