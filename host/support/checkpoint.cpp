#include "support/checkpoint.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <utility>

#include "support/content_hash.h"

namespace entrain {
namespace {

namespace fs = std::filesystem;

// A state means something only in its method's numbering of the nodes: one that doesn't save that must not change it.
constexpr int kCheckpointVersion = 1;
constexpr std::string_view kCheckpointSuffix = ".checkpoint";
constexpr std::size_t kDigestLength = 32;
// Saving then takes about 3% of the time.
constexpr double kWorkPerSave = 32;

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::string header_for(const std::string& name) {
  return fmt::format("entrain checkpoint {}\n{}\n", kCheckpointVersion, name);
}

class FileArchive final : public Archive {
 public:
  FileArchive(const std::string& path, bool is_loading)
      : file_(std::fopen(path.c_str(), is_loading ? "rbe" : "wbe")), is_loading_(is_loading) {
    require(file_ != nullptr);
    std::setvbuf(file_, buffer_.data(), _IOFBF, buffer_.size());
  }
  FileArchive(const FileArchive&) = delete;
  FileArchive& operator=(const FileArchive&) = delete;
  ~FileArchive() override { std::fclose(file_); }

  bool is_loading() const override { return is_loading_; }

  void move_bytes(void* bytes, std::size_t count) override {
    if (count == 0) return;
    errno = EIO;
    require((is_loading_ ? std::fread(bytes, 1, count, file_) : std::fwrite(bytes, 1, count, file_)) == count);
    if (!is_loading_) hash_.add({static_cast<const char*>(bytes), count});
  }

  std::string read_text(std::size_t length) {
    std::string text(length, '\0');
    move_bytes(text.data(), length);
    return text;
  }

  void write_text(std::string text) { move_bytes(text.data(), text.size()); }

  void seal() {
    write_text(hash_.text());
    require(std::fflush(file_) == 0 && fsync(fileno(file_)) == 0);
  }

 private:
  static void require(bool has_worked) {
    if (!has_worked) throw std::system_error(errno, std::generic_category());
  }

  std::vector<char> buffer_ = std::vector<char>(1 << 18);
  std::FILE* file_;
  bool is_loading_;
  ContentHash hash_;
};

// Reads the whole file before any of it is used.
bool is_intact(const std::string& path, const std::string& header, const Context& context) try {
  const std::uint64_t size = fs::file_size(path);
  FileArchive file(path, true);
  if (size < header.size() + kDigestLength || file.read_text(header.size()) != header) return false;
  ContentHash hash;
  hash.add(header);
  for (std::uint64_t left = size - header.size() - kDigestLength; left > 0;) {
    context.throw_if_cancelled();
    const std::string block = file.read_text(std::min<std::uint64_t>(left, 1 << 16));
    hash.add(block);
    left -= block.size();
  }
  return file.read_text(kDigestLength) == hash.text();
} catch (const std::system_error&) {
  return false;
}

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename();
    if (name.find(kCheckpointSuffix) != std::string::npos) names.push_back(name);
  }
  return names;
}

}  // namespace

struct Checkpoint::Run {
  std::string folder;
  const Context& context;
  double last_save = seconds_now();
  // A guess, until a save has been timed.
  double seconds_per_byte = 2e-9;
  bool has_warned = false;
};

Checkpoint::Checkpoint(const std::string& folder, const std::string& key, const Context& context)
    : run_(std::make_shared<Run>(Run{folder, context})), name_(key) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error) {
    const std::string message = fmt::format("{}: can't hold checkpoints: {}", folder, error.message());
    if (error == std::errc::no_space_on_device) throw ResourceError(message + "; free some space");
    throw InputError(message + "; choose another folder");
  }
  const std::vector<std::string> names = names_in(folder);
  if (!names.empty() && std::ranges::none_of(names, [&](const std::string& name) { return name.starts_with(key); })) {
    context.warn(folder + " has checkpoints only of another input, other options or another engine; starting afresh");
  }
}

Checkpoint Checkpoint::part(const std::string& name) const {
  Checkpoint part = *this;
  part.name_ += "-" + name;
  return part;
}

std::string Checkpoint::path() const { return fs::path(run_->folder) / (name_ + std::string(kCheckpointSuffix)); }

bool Checkpoint::exists() const {
  std::error_code ignored;
  return run_ && fs::exists(path(), ignored);
}

bool Checkpoint::load(const State& state) const {
  if (!exists()) return false;
  run_->context.progress("resuming");
  const std::string header = header_for(name_);
  if (!is_intact(path(), header, run_->context)) {
    run_->context.warn(path() + " is damaged, or from a later release, and is not used");
    return false;
  }
  try {
    FileArchive file(path(), true);
    file.read_text(header.size());
    state(file);
  } catch (const std::system_error& error) {
    throw ResourceError(fmt::format("{}: can't be read: {}; remove it", path(), error.code().message()));
  }
  run_->last_save = seconds_now();
  return true;
}

bool Checkpoint::save(const State& state) const {
  if (!run_) return false;
  bool is_saved = false;
  const std::string partial = path() + ".partial";
  const auto give_up = [&](const std::string& cause) {
    unlink(partial.c_str());
    if (std::exchange(run_->has_warned, true)) return;
    run_->context.warn(fmt::format("{}: a checkpoint can't be written: {}; going on without it", run_->folder, cause));
  };
  try {
    FileArchive file(partial, false);
    file.write_text(header_for(name_));
    state(file);
    file.seal();
    fs::rename(partial, path());
    is_saved = true;
  } catch (const std::system_error& error) {
    give_up(error.code().message());
  } catch (const std::bad_alloc&) {
    give_up("too little memory");
  }
  run_->last_save = seconds_now();
  return is_saved;
}

void Checkpoint::save_if_due(std::uint64_t bytes, const State& state) const {
  if (!run_) return;
  // Waiting for the disk costs about as much as a megabyte, however small the file.
  const double weight = static_cast<double>(bytes) + (1 << 20);
  const double start = seconds_now();
  if (start - run_->last_save < kWorkPerSave * run_->seconds_per_byte * weight) return;
  save(state);
  run_->seconds_per_byte = (run_->last_save - start) / weight;
}

void Checkpoint::remove_parts() const {
  if (!run_) return;
  for (const std::string& name : names_in(run_->folder)) {
    if (name.starts_with(name_ + "-")) unlink((fs::path(run_->folder) / name).c_str());
  }
}

}  // namespace entrain
