// NumPy's .npz: a zip archive of arrays.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/text_source.h"

struct zip;

namespace entrain {

class NpyArray {
 public:
  // `file` is the whole of an .npy. Throws InputError with the bare cause.
  explicit NpyArray(Array<char> file);

  std::size_t size() const { return size_; }
  double operator[](std::size_t at) const { return number_at_(file_.data() + start_ + at * width_); }
  std::string text() const;

 private:
  Array<char> file_;
  std::size_t start_ = 0;
  std::size_t width_ = 1;
  std::size_t size_ = 0;
  double (*number_at_)(const char*) = nullptr;
};

class NpyArchive {
 public:
  explicit NpyArchive(TextSource& source);

  bool has(const std::string& name) const;
  NpyArray array(const std::string& name);

 private:
  const TextSource& source_;
  Array<char> packed_;  // the list of a zip's files is at its end, and a pipe can't be wound there
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::uint64_t unpacked_ = 0;
};

}  // namespace entrain
