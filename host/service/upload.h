// A graph on its way to the disk. Unless it is finished, nothing of it stays.
#pragma once

#include <optional>
#include <string>

#include "service/store.h"

namespace entrain {

// With a new id. Throws InputError if the name is unfit.
StoredGraph new_graph(const std::string& name);

class Upload {
 public:
  // Throws at once if the name is unfit, or a body of that length would not fit the disk or the quota.
  Upload(Store& store, const std::string& name, std::optional<std::uint64_t> length);
  Upload(const Upload&) = delete;
  Upload& operator=(const Upload&) = delete;
  ~Upload();

  void append(std::string_view piece);
  StoredGraph finish();

 private:
  Store& store_;
  StoredGraph graph_;
  Descriptor file_;
  bool finished_ = false;
};

}  // namespace entrain
