#include "service/database.h"

#include <fmt/format.h>
#include <sqlite3.h>

#include "service/files.h"
#include "support/text.h"

namespace entrain {

Database::Database(const std::filesystem::path& path, bool is_sole) : connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int status = sqlite3_open(path.c_str(), &opened);
  connection_.reset(opened);
  check(status);
  sqlite3_busy_timeout(opened, 10'000);
  if (is_sole) run_script("PRAGMA locking_mode = EXCLUSIVE");
  run_script("PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 100");
}

std::vector<Database::Row> Database::run(const std::string& sql, std::initializer_list<Value> values) {
  const std::lock_guard lock(mutex_);
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &statement, nullptr));
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owner(statement, sqlite3_finalize);
  int place = 0;
  for (const Value& value : values) {
    const auto* text = std::get_if<std::string_view>(&value);
    check(text == nullptr ? sqlite3_bind_int64(statement, ++place, std::get<std::int64_t>(value))
                          : sqlite3_bind_text(statement, ++place, text->empty() ? "" : text->data(),
                                              static_cast<int>(text->size()), nullptr));
  }
  std::vector<Row> rows;
  int status = 0;
  while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
    Row& row = rows.emplace_back();
    for (int column = 0; column < sqlite3_column_count(statement); ++column) {
      const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(statement, column));
      row.emplace_back(text == nullptr ? "" : text);
    }
  }
  check(status);
  return rows;
}

std::int64_t Database::number(const std::string& sql, std::initializer_list<Value> values) {
  return parse_integer<std::int64_t>(run(sql, values).at(0).at(0)).value_or(0);
}

void Database::run_script(const std::string& sql) {
  const std::lock_guard lock(mutex_);
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_DONE) return;
  const int cause = status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(connection_.get()) : 0;
  if (status == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT || cause == EFBIG ||
      sqlite3_extended_errcode(connection_.get()) == SQLITE_IOERR_SHMSIZE)
    throw DiskFull();
  throw ResourceError(fmt::format("the server's database failed: {}", sqlite3_errmsg(connection_.get())));
}

}  // namespace entrain
