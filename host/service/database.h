// One connection to SQLite, which any thread may use.
#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <mutex>
#include <string>
#include <variant>
#include <vector>

struct sqlite3;

namespace entrain {

// Failures are DiskFull or ResourceError.
class Database {
 public:
  using Value = std::variant<std::int64_t, std::string_view>;
  using Row = std::vector<std::string>;  // NULL is empty

  // If `is_sole`, no other connection can be made, and none of the disk is needed for reading.
  Database(const std::filesystem::path& path, bool is_sole);

  // One statement, which is on the disk when this returns.
  std::vector<Row> run(const std::string& sql, std::initializer_list<Value> values = {});
  // The first column of the first row; 0 for NULL.
  std::int64_t number(const std::string& sql, std::initializer_list<Value> values = {});
  void run_script(const std::string& sql);

 private:
  void check(int status) const;

  std::mutex mutex_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace entrain
