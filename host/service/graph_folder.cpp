#include "service/graph_folder.h"

#include <fcntl.h>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain {

Descriptor open_in_graph_folder(const std::filesystem::path& folder, const std::string& path) {
  if (folder.empty()) throw InputError("this server takes no graphs by path; upload the file");
  // O_PATH reads nothing and wakes no device, so where it has led can be asked afterwards.
  Descriptor file(path.find('\0') == std::string::npos ? open((folder / path).c_str(), O_PATH | O_CLOEXEC) : -1);
  std::error_code ignored;
  const std::string found = std::filesystem::read_symlink(path_of(file), ignored);
  if (!found.starts_with((folder / "").native()) || !std::filesystem::is_regular_file(path_of(file), ignored))
    throw InputError(in_quotes(path) + " is no file in the server's graph folder; give a path from that folder");
  return file;
}

}  // namespace entrain
