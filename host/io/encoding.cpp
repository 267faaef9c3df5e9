#include "io/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const std::string& encoding) : encoding_(encoding), state_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(state_) == -1) {
      throw InputError("the encoding " + in_quotes(encoding) +
                       " is not known; give --encoding one that `iconv -l` lists");
    }
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(state_); }

  // Leaves in `input` a last character that is cut short, unless nothing more is to come.
  void convert(std::string& input, bool is_last, std::string& output) {
    output.resize(4 * input.size());
    char* from = input.data();
    char* to = output.data();
    std::size_t unread = input.size();
    std::size_t room = output.size();
    const bool stopped = iconv(state_, &from, &unread, &to, &room) == static_cast<std::size_t>(-1);
    if (stopped && (errno != EINVAL || is_last)) {
      throw InputError("the text is not valid " + encoding_ + "; check --encoding, or save the file again as UTF-8");
    }
    if (is_last) iconv(state_, nullptr, nullptr, &to, &room);  // some code pages hold a letter back for its accents
    input.erase(0, input.size() - unread);
    output.resize(output.size() - room);
  }

 private:
  std::string encoding_;
  iconv_t state_;
};

class ConvertedStream final : public ByteStream {
 public:
  ConvertedStream(std::unique_ptr<ByteStream> stream, const std::string& encoding)
      : stream_(std::move(stream)), converter_(encoding) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    std::size_t filled = 0;
    while (filled < capacity && (taken_ < output_.size() || refill())) {
      const std::size_t count = output_.copy(buffer + filled, capacity - filled, taken_);
      filled += count;
      taken_ += count;
    }
    return filled;
  }

 private:
  bool refill() {
    constexpr std::size_t kPiece = 1 << 16;
    const std::size_t kept = input_.size();
    input_.resize(kept + kPiece);
    const std::size_t fresh = stream_->read(input_.data() + kept, kPiece);
    input_.resize(kept + fresh);
    converter_.convert(input_, fresh < kPiece, output_);
    taken_ = 0;
    return fresh > 0;
  }

  std::unique_ptr<ByteStream> stream_;
  Converter converter_;
  std::string input_;
  std::string output_;
  std::size_t taken_ = 0;
};

bool is_ascii_byte(char c) { return static_cast<unsigned char>(c) < 0x80; }

bool is_valid_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = is_ascii_byte(text.front()) ? 1 : utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

// Western languages have an accent here and there. In Cyrillic, Greek or Chinese, whole words are outside ASCII.
bool looks_western(std::string_view text) {
  std::size_t in_words = 0;
  std::size_t all = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    while (at < text.size() && !is_ascii_byte(text[at])) ++at;
    if (is_valid_utf8(text.substr(start, at - start))) continue;
    all += at - start;
    if (at - start >= 3) in_words += at - start;
  }
  return 2 * in_words < all;
}

// What is valid UTF-8 stays, so a stray byte gives the same name as the letter that was meant.
void decode_western(std::string_view text, std::string& decoded) {
  constexpr std::u16string_view kFrom0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
  decoded.clear();
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto byte = static_cast<unsigned char>(text.front());
    if (length == 0) append_utf8(decoded, byte < 0xa0 ? kFrom0x80[byte - 0x80] : byte);
    decoded += text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
}

}  // namespace

std::string_view wide_encoding_of(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  // Without a mark, mostly Latin text has a zero in every other byte.
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t at = 0; at + 1 < start.size(); at += 2) {
    if (start[at] == 0 && start[at + 1] == 0) return {};
    little += static_cast<std::size_t>(start[at + 1] == 0);
    big += static_cast<std::size_t>(start[at] == 0);
  }
  if (std::max(little, big) < std::max<std::size_t>(3, start.size() / 4)) return {};
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

std::unique_ptr<ByteStream> as_utf8(std::unique_ptr<ByteStream> stream, const std::string& encoding) {
  return std::make_unique<ConvertedStream>(std::move(stream), encoding);
}

std::string_view declared_encoding_of(std::string_view start) {
  if (!start.starts_with("<?xml")) return {};
  start = start.substr(0, start.find("?>"));
  const std::size_t quote = start.find_first_of("\"'", start.find("encoding"));
  if (quote == std::string_view::npos) return {};
  const std::string_view name = start.substr(quote + 1, start.find(start[quote], quote + 1) - quote - 1);
  // A slash would pass flags to iconv.
  const bool is_name =
      std::ranges::all_of(name, [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; });
  return is_name && !lower_case(name).starts_with("utf") ? name : "";
}

NarrowDecoder::NarrowDecoder(std::string encoding) : encoding_(std::move(encoding)) {
  if (encoding_ != "auto" && encoding_ != "bytes") const Converter check_of_the_name(encoding_);
}

bool NarrowDecoder::decode(std::string_view lines, std::string& decoded) {
  if (is_utf8_ && is_valid_utf8(lines)) return false;
  is_utf8_ = false;
  if (encoding_ == "auto") {
    guessed_ = true;
    encoding_ = looks_western(lines) ? "Windows-1252" : "bytes";
  }
  if (encoding_ == "bytes") return false;
  if (guessed_) {
    decode_western(lines, decoded);
  } else {
    std::string input(lines);
    Converter(encoding_).convert(input, true, decoded);
  }
  return true;
}

}  // namespace entrain
