// Files that must outlast a crash.
#pragma once

#include <filesystem>
#include <string_view>
#include <utility>

#include "entrain/error.h"

namespace entrain {

class DiskFull : public ResourceError {
 public:
  DiskFull() : ResourceError("the server's disk is full; delete graphs or jobs, or free some space") {}
};

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

// Throws DiskFull or ResourceError for errno. `action` is such as "write the upload", and names no path.
[[noreturn]] void fail_to(std::string_view action);

void write_fully(const Descriptor& file, std::string_view bytes);

// Returns once a file's content, or a folder's list of names, is on the disk.
void make_durable(const std::filesystem::path& path);

// What stays behind is removed at the next start.
void remove_quietly(const std::filesystem::path& path);

}  // namespace entrain
