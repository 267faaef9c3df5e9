#include "io/text_source.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "entrain/error.h"

namespace entrain {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

// Narrow counters let the compiler count a whole vector of bytes at once.
std::uint64_t count_lines(std::string_view text) {
  constexpr std::size_t kRun = 240;
  std::uint64_t lines = 0;
  for (std::size_t start = 0; start < text.size(); start += kRun) {
    std::uint8_t in_run = 0;
    for (const char c : text.substr(start, kRun)) in_run += static_cast<std::uint8_t>(c == '\n');
    lines += in_run;
  }
  return lines;
}

}  // namespace

TextSource::TextSource(const std::string& path) : name_(path == "-" ? "standard input" : path) {
  try {
    stream_ = open_bytes(path);
  } catch (const InputError& error) {
    fail(0, error.what());
  }
  read_block(opening_);
  if (opening().starts_with(kByteOrderMark)) {
    opening_.bytes.erase(opening_.bytes.begin(), opening_.bytes.begin() + kByteOrderMark.size());
  }
}

bool TextSource::next(TextBlock& block) {
  if (opening_.bytes.empty()) {
    read_block(block);
  } else {
    block = std::exchange(opening_, {});
  }
  return !block.bytes.empty();
}

// False once the input has ended.
bool TextSource::append_bytes(Array<char>& bytes) {
  const std::size_t before = bytes.size();
  bytes.resize(before + kBlockBytes);
  try {
    bytes.resize(before + stream_->read(bytes.data() + before, kBlockBytes));
  } catch (const InputError& error) {
    fail(0, error.what());
  }
  const std::string_view text(bytes.data(), bytes.size());
  if (const std::size_t at = text.find('\0', before); at != std::string_view::npos) {
    fail(next_line_ + count_lines(text.substr(0, at)), "this is not text (it has a NUL byte); save it as UTF-8 text");
  }
  return bytes.size() == before + kBlockBytes;
}

void TextSource::read_block(TextBlock& block) {
  block.first_line = next_line_;
  block.bytes.assign(unfinished_line_.begin(), unfinished_line_.end());
  unfinished_line_.clear();
  while (append_bytes(block.bytes)) {
    const std::size_t fresh = block.bytes.size() - kBlockBytes;
    if (const std::size_t last = block.text().substr(fresh).rfind('\n'); last != std::string_view::npos) {
      unfinished_line_ = block.text().substr(fresh + last + 1);
      block.bytes.resize(fresh + last + 1);
      break;
    }
    if (block.bytes.size() > kLongestLine) {
      fail(next_line_, "the line is past the limit of " + readable_bytes(kLongestLine) + "; check the line endings");
    }
  }
  next_line_ += count_lines(block.text());
}

std::string TextSource::located(std::uint64_t line, const std::string& cause) const {
  return line == 0 ? fmt::format("{}: {}", name_, cause) : fmt::format("{}:{}: {}", name_, line, cause);
}

void TextSource::fail(std::uint64_t line, const std::string& cause) const { throw InputError(located(line, cause)); }

}  // namespace entrain
