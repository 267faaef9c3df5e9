#include "io/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#include "entrain/error.h"
#include "support/descriptor.h"
#include "support/spill_file.h"
#include "support/text.h"

namespace entrain {
namespace {

namespace fs = std::filesystem;

std::array<std::atomic<const char*>, 256> unfinished;  // the longest sweep has 150 outputs

void swap_unfinished(const char* old_path, const char* new_path) {
  for (auto& slot : unfinished) {
    const char* expected = old_path;
    if (slot.compare_exchange_strong(expected, new_path)) return;
  }
}

bool is_descriptor(const fs::path& path) {
  return path.native().starts_with("/proc/") && path.parent_path().filename() == "fd";
}

// Where the links lead, even if nothing is there yet. They are not followed past a process's open descriptor.
fs::path resolved(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int link = 0; link < kMostLinks; ++link) {
    const fs::path folder = fs::weakly_canonical(fs::absolute(path, ignored).parent_path(), ignored);
    if (!folder.empty()) path = folder / path.filename();
    if (is_descriptor(path) || !fs::is_symlink(path, ignored)) break;
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

std::optional<int> own_descriptor(const std::string& path) {
  if (path.empty() || path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  const fs::path end = resolved(path);
  const bool is_own = is_descriptor(end) && end.native().starts_with((resolved("/proc/self") / "").native());
  return is_own ? parse_integer<int>(end.filename().native()) : std::nullopt;
}

bool is_synced(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP; }

// The room is claimed first, so that a full disk leaves the old content.
bool copy_in_place(const std::string& source, const fs::path& target) {
  std::ifstream from(source, std::ios::binary | std::ios::ate);
  const off_t size = from.tellg();
  const Descriptor to(open(target.c_str(), O_WRONLY | O_CLOEXEC));
  if (!from.seekg(0) || to.get() < 0) return false;
  if (size > 0 && fallocate(to.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 && errno != EOPNOTSUPP) return false;
  std::string block(1 << 16, '\0');
  while (from.read(block.data(), std::ssize(block)).gcount() > 0) {
    if (!write_all(to.get(), std::string_view(block).substr(0, from.gcount()))) return false;
  }
  return from.eof() && ftruncate(to.get(), size) == 0 && is_synced(to.get());
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path.empty() || path == "-" ? "standard output" : path) {
  if (const std::optional<int> own = own_descriptor(path)) {
    if ((fcntl(*own, F_GETFL) & O_ACCMODE) == O_RDONLY) fail(EBADF);
    descriptor_ = fcntl(*own, F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) fail();
    return;
  }
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT) fail();
  if (S_ISDIR(status.st_mode) || path.ends_with('/')) fail(EISDIR);
  if (exists && (!S_ISREG(status.st_mode) || is_descriptor(resolved(path)))) return;
  // One that may only be appended to can be neither replaced nor rewritten.
  if (exists && Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC)).get() < 0 && errno == EPERM) fail(EPERM);
  destination_ = resolved(path);
  open_destination();
  discard();
}

OutputFile::~OutputFile() { discard(); }

bool OutputFile::replaces(const std::string& path) const {
  if (destination_.empty() || path.empty() || path == "-") return false;
  std::error_code ignored;
  return destination_ == resolved(path) || fs::equivalent(destination_, path, ignored);
}

void OutputFile::open_destination() {
  if (destination_.empty()) {
    descriptor_ = open(name_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  struct stat old {};
  const bool exists = stat(destination_.c_str(), &old) == 0;
  const int cause = open_temporary(destination_.parent_path(), exists ? 0600 : 0666);
  if (cause == 0 && exists) fchmod(descriptor_, old.st_mode & 0777);
  const bool is_folder_closed = cause == EACCES || cause == EPERM || cause == EROFS;
  if (cause != 0 && !(exists && is_folder_closed && open_temporary(spill_folder(), 0600) == 0)) fail(cause);
}

int OutputFile::open_temporary(const fs::path& folder, int mode) {
  temporary_ = folder / fmt::format(".entrain-{}-{:08x}", getpid(), std::random_device()());
  swap_unfinished(nullptr, temporary_.c_str());
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  const int cause = descriptor_ < 0 ? errno : 0;
  if (cause != 0) discard();
  return cause;
}

void OutputFile::flush() {
  if (descriptor_ < 0) open_destination();
  if (!write_all(descriptor_, buffer_)) fail();
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if ((!temporary_.empty() && !is_synced(descriptor_)) || close(std::exchange(descriptor_, -1)) != 0) fail();
  if (temporary_.empty()) return;
  // From here on it holds a whole result, which nothing may throw away.
  swap_unfinished(temporary_.c_str(), nullptr);
  const std::string whole = std::exchange(temporary_, {});
  if (rename(whole.c_str(), destination_.c_str()) == 0) return;
  if (!copy_in_place(whole, destination_)) fail(errno, "the output is in " + whole);
  unlink(whole.c_str());
}

void OutputFile::discard() {
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  swap_unfinished(temporary_.c_str(), nullptr);
  temporary_.clear();
}

void OutputFile::fail(int cause, const std::string& remedy) const {
  const std::string message = fmt::format("{}: can't be written: {}; ", name_, std::generic_category().message(cause));
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
    throw ResourceError(message + (remedy.empty() ? "free some space" : remedy));
  throw InputError(message + (remedy.empty() ? "choose another place for the output" : remedy));
}

void remove_unfinished_outputs() {
  for (const auto& slot : unfinished) {
    if (const char* path = slot.load(); path != nullptr) unlink(path);
  }
}

}  // namespace entrain
