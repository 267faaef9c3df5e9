#include "service/store_format.h"

#include <fmt/format.h>

#include <array>

#include "entrain/error.h"

namespace entrain {
namespace {

constexpr int kApplicationId = 0x456e7472;  // "Entr"

// Each makes the next format, starting from none.
constexpr std::array<std::string_view, 3> kFormatSteps{
    R"(CREATE TABLE graphs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, name TEXT NOT NULL,
                            bytes INTEGER NOT NULL, created TEXT NOT NULL);
       CREATE TABLE jobs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, graph TEXT NOT NULL,
                          graph_name TEXT NOT NULL, options TEXT NOT NULL, gpu INTEGER NOT NULL,
                          state TEXT NOT NULL DEFAULT 'queued', attempts INTEGER NOT NULL DEFAULT 0,
                          outcome TEXT NOT NULL DEFAULT '{}', created TEXT NOT NULL, started TEXT, finished TEXT);
       CREATE INDEX jobs_by_state ON jobs (state, number);)",
    // In format 1 a job that named no method meant that release's default.
    R"(UPDATE jobs SET options = json_set(options, '$.method', 'mlrmcl')
       WHERE json_extract(options, '$.method') IS NULL;)",
    R"(ALTER TABLE graphs ADD COLUMN path TEXT NOT NULL DEFAULT '';
       ALTER TABLE jobs ADD COLUMN kills INTEGER NOT NULL DEFAULT 0;
       ALTER TABLE jobs ADD COLUMN request_key TEXT;
       CREATE UNIQUE INDEX jobs_by_key ON jobs (request_key) WHERE request_key IS NOT NULL;)"};

}  // namespace

void prepare_tables(Database& database) {
  const bool is_new = database.number("SELECT count(*) FROM sqlite_master") == 0;
  if (!is_new && database.number("PRAGMA application_id") != kApplicationId) {
    throw InputError("this is not Entrain's database; choose another --data");
  }
  const std::int64_t found = is_new ? 0 : database.number("PRAGMA user_version");
  if (!is_new && (found < 1 || found > std::ssize(kFormatSteps))) {
    throw InputError(fmt::format("the store has format {}, and this Entrain reads format {}; upgrade Entrain", found,
                                 kFormatSteps.size()));
  }
  database.run("PRAGMA journal_mode = WAL");
  if (found == std::ssize(kFormatSteps)) return;
  std::string script = "BEGIN;";
  for (std::size_t step = found; step < kFormatSteps.size(); ++step) script += kFormatSteps[step];
  database.run_script(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT;", script,
                                  kApplicationId, kFormatSteps.size()));
}

}  // namespace entrain
