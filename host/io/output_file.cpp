#include "io/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <random>
#include <system_error>
#include <utility>

#include "entrain/error.h"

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

// Where the links lead, even if nothing is there yet.
fs::path resolved(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int link = 0; link < kMostLinks && fs::is_symlink(path, ignored); ++link) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  const fs::path whole = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  return whole.empty() ? path : whole;
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path.empty() || path == "-" ? "standard output" : path) {
  if (path.empty() || path == "-" || path == "/dev/stdout" || path == "/dev/stderr") {
    descriptor_ = fcntl(path == "/dev/stderr" ? STDERR_FILENO : STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) fail();
    return;
  }
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT) fail();
  if (S_ISDIR(status.st_mode) || path.ends_with('/')) {
    errno = EISDIR;
    fail();
  }
  if (exists && (!S_ISREG(status.st_mode) || path.starts_with("/dev/fd/"))) return;
  destination_ = resolved(path);
  open_destination();
  discard();
}

OutputFile::~OutputFile() { discard(); }

bool OutputFile::replaces(const std::string& path) const {
  return !destination_.empty() && !path.empty() && path != "-" && destination_ == resolved(path);
}

void OutputFile::open_destination() {
  if (destination_.empty()) {
    descriptor_ = open(name_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    temporary_ = destination_.parent_path() / fmt::format(".entrain-{}-{:08x}", getpid(), std::random_device()());
    swap_unfinished(nullptr, temporary_.c_str());
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (struct stat old{}; descriptor_ >= 0 && stat(destination_.c_str(), &old) == 0) {
      fchmod(descriptor_, old.st_mode & 0777);
    }
  }
  if (descriptor_ < 0) {
    const int cause = errno;
    discard();
    errno = cause;
    fail();
  }
}

void OutputFile::flush() {
  if (descriptor_ < 0) open_destination();
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail();
    rest.remove_prefix(std::max<ssize_t>(written, 0));
  }
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (!temporary_.empty() && rename(temporary_.c_str(), destination_.c_str()) != 0) fail();
  discard();
}

void OutputFile::discard() {
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  swap_unfinished(temporary_.c_str(), nullptr);
  temporary_.clear();
}

void OutputFile::fail() const {
  const int cause = errno;
  const std::string message = fmt::format("{}: can't be written: {}", name_, std::generic_category().message(cause));
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) throw ResourceError(message + "; free some space");
  throw InputError(message + "; choose another place for the output");
}

void remove_unfinished_outputs() {
  for (const auto& slot : unfinished) {
    if (const char* path = slot.load(); path != nullptr) unlink(path);
  }
}

}  // namespace entrain
