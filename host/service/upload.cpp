#include "service/upload.h"

#include <fcntl.h>
#include <fmt/format.h>

#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kLongestName = 200;
constexpr std::int64_t kWriteBehindBytes = 8 << 20;

bool is_plain_file_name(std::string_view name) {
  return !name.empty() && name.size() <= kLongestName && name != "." && name != ".." && name != "-" &&
         name.find_first_of("/\\") == std::string_view::npos && printable(name) == name;
}

}  // namespace

StoredGraph new_graph(const std::string& name) {
  if (is_plain_file_name(name)) return {0, new_id(), name, 0, "", ""};
  throw InputError(fmt::format("name must be a file's name without folders, in at most {} bytes of UTF-8, not {}",
                               kLongestName, in_quotes(name)));
}

Upload::Upload(Store& store, const std::string& name, std::optional<std::uint64_t> length)
    : store_(store), graph_(new_graph(name)) {
  store.folder().hold_reserve();
  if (length > store.folder().free_bytes()) throw DiskFull();
  store.quota().require_room(length.value_or(1));
  file_ = Descriptor(open(store.graph_file(graph_.id).c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file_.get() < 0) fail_to("store the upload");
}

Upload::~Upload() {
  if (!finished_) store_.remove_files(store_.graph_file(graph_.id));
}

void Upload::append(std::string_view piece) {
  store_.quota().claim(store_.graph_file(graph_.id), graph_.bytes + piece.size());
  if (!write_all(file_.get(), piece)) fail_to("write a file");
  const std::int64_t blocks = graph_.bytes / kWriteBehindBytes;
  graph_.bytes += std::ssize(piece);
  // Gigabytes left for the final fsync would stall the database's own behind them.
  if (graph_.bytes / kWriteBehindBytes > blocks) {
    sync_file_range(file_.get(), blocks * kWriteBehindBytes, kWriteBehindBytes, SYNC_FILE_RANGE_WRITE);
  }
}

StoredGraph Upload::finish() {
  if (graph_.bytes == 0) throw InputError("the body is empty; send the file itself as the body");
  make_durable(store_.graph_file(graph_.id));
  make_durable(store_.folder().graphs());
  store_.add_graph(graph_);
  finished_ = true;
  return store_.graph(graph_.id).value_or(graph_);
}

}  // namespace entrain
