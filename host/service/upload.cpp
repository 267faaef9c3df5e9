#include "service/upload.h"

#include <fcntl.h>
#include <fmt/format.h>

#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kLongestName = 200;
constexpr std::int64_t kWriteBehindBytes = 8 << 20;

bool is_plain_file_name(std::string_view name) {
  if (name.empty() || name.size() > kLongestName || name == "." || name == ".." || name == "-") return false;
  for (; !name.empty(); name.remove_prefix(utf8_length(name))) {
    const auto first = static_cast<unsigned char>(name.front());
    if (utf8_length(name) == 0 || first == '/' || first == '\\' || std::iscntrl(first) != 0) return false;
  }
  return true;
}

}  // namespace

Upload::Upload(Store& store, std::string name, std::optional<std::uint64_t> length)
    : store_(store), graph_{0, new_id(), std::move(name), 0, ""} {
  if (!is_plain_file_name(graph_.name)) {
    throw InputError(fmt::format("name must be a file's name without folders, in at most {} bytes of UTF-8, not {}",
                                 kLongestName, in_quotes(graph_.name)));
  }
  store.folder().hold_reserve();
  if (length > store.folder().free_bytes()) throw DiskFull();
  file_ = Descriptor(open(store.graph_file(graph_.id).c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file_.get() < 0) fail_to("store the upload");
}

Upload::~Upload() {
  if (!finished_) remove_quietly(store_.graph_file(graph_.id));
}

void Upload::append(std::string_view piece) {
  write_fully(file_, piece);
  const std::int64_t blocks = graph_.bytes / kWriteBehindBytes;
  graph_.bytes += std::ssize(piece);
  // Gigabytes left for the final fsync would stall the database's own behind them.
  if (graph_.bytes / kWriteBehindBytes > blocks) {
    sync_file_range(file_.get(), blocks * kWriteBehindBytes, kWriteBehindBytes, SYNC_FILE_RANGE_WRITE);
  }
}

StoredGraph Upload::finish() {
  if (graph_.bytes == 0) throw InputError("the body is empty; send the file itself, as curl --data-binary @FILE does");
  make_durable(store_.graph_file(graph_.id));
  make_durable(store_.folder().graphs());
  store_.add_graph(graph_.id, graph_.name, graph_.bytes);
  finished_ = true;
  return store_.graph(graph_.id).value_or(graph_);
}

}  // namespace entrain
