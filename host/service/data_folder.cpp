#include "service/data_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>
#include <thread>

namespace entrain {
namespace {

constexpr off_t kReserveBytes = 1 << 20;

}  // namespace

bool is_id(std::string_view text) {
  return text.size() == 32 && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::string result_file_at(double value) { return fmt::format("{}-{}", kResultFile, value); }

std::string new_id() {
  std::random_device random("/dev/urandom");
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

DataFolder::DataFolder(const std::string& path) {
  namespace fs = std::filesystem;
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}; choose another --data", path, cause));
  };
  std::error_code error;
  root_ = fs::absolute(path, error);
  if (!error && fs::create_directories(root_, error)) fs::permissions(root_, fs::perms::owner_all, error);
  if (error == std::errc::no_space_on_device) throw DiskFull();
  if (error) refuse("can't be created: " + error.message());
  const auto has_content = [&](const fs::path& part) { return fs::exists(part, error) && !fs::is_empty(part, error); };
  if (!has_content(database()) && (has_content(graphs()) || has_content(jobs()) || has_content(reserve()))) {
    refuse("it has graphs/, jobs/ or reserve but no database, and they would be lost");
  }

  // Children inherit the lock, so a new server waits for those of a killed one to be gone.
  lock_ = Descriptor(open((root_ / "lock").c_str(), O_RDWR | O_CREAT, 0600));
  if (lock_.get() < 0 && errno == ENOSPC) throw DiskFull();
  if (lock_.get() < 0) refuse("can't be written: " + std::generic_category().message(errno));
  for (int attempt = 0; flock(lock_.get(), LOCK_EX | LOCK_NB) != 0; ++attempt) {
    if (errno != EWOULDBLOCK) refuse("can't be locked: " + std::generic_category().message(errno));
    if (attempt == 250) refuse("another server is using it");
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  for (const fs::path& folder : {graphs(), jobs()}) {
    if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) fail_to("create its folders");
  }
  make_durable(root_);
}

std::uint64_t DataFolder::free_bytes() const {
  std::error_code ignored;
  return std::filesystem::space(root_, ignored).available;
}

void DataFolder::sweep(const std::filesystem::path& folder, const std::function<void(const std::string&)>& visit) {
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (is_id(name)) visit(name);
  }
}

void DataFolder::hold_reserve() {
  const std::lock_guard lock(reserve_mutex_);
  if (has_reserve_) return;
  const Descriptor file(open(reserve().c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (file.get() < 0) fail_to("write in its folder");
  if (const int cause = posix_fallocate(file.get(), 0, kReserveBytes); cause != 0) {
    remove_quietly(reserve());
    errno = cause;
    fail_to("write in its folder");
  }
  has_reserve_ = true;
}

void DataFolder::spend_reserve() {
  const std::lock_guard lock(reserve_mutex_);
  remove_quietly(reserve());
  has_reserve_ = false;
}

}  // namespace entrain
