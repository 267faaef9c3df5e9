#include "io/text_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "entrain/error.h"
#include "io/decompress.h"
#include "io/limits.h"

namespace entrain {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

std::string_view binary_format_of(std::string_view start) {
  if (start.starts_with("\x1b\xc2\x4d\xe8")) return "mci";
  if (start.starts_with("PK\3\4") && start.find(".npy") != std::string_view::npos) return "npz";
  if (start.starts_with("PK\3\4") || start.starts_with("\xd0\xcf\x11\xe0"))
    throw InputError("this is a zip archive or a workbook; unpack it, or save the sheet as CSV");
  if (start.starts_with("PAR1\x15"))
    throw InputError("Parquet is not read; in Python, use entrain.cluster(pandas.read_parquet(path))");
  if (start.starts_with("\x89HDF\r\n"))
    throw InputError("HDF5 is not read; in Python, for an .h5ad, use entrain.cluster(anndata.read_h5ad(path))");
  if (start.starts_with("\x93NUMPY"))
    throw InputError("a dense .npy is not read; in Python, use entrain.cluster(numpy.load(path))");
  return {};
}

struct Survey {
  std::uint64_t lines = 0;
  bool ascii = true;
};

// Narrow counters let the compiler look at a whole vector of bytes at once.
Survey survey_of(std::string_view text) {
  constexpr std::size_t kRun = 240;
  Survey survey;
  std::uint8_t bits = 0;
  for (std::size_t start = 0; start < text.size(); start += kRun) {
    std::uint8_t in_run = 0;
    for (const char c : text.substr(start, kRun)) {
      in_run += static_cast<std::uint8_t>(c == '\n');
      bits |= static_cast<std::uint8_t>(c);
    }
    survey.lines += in_run;
  }
  survey.ascii = bits < 0x80;
  return survey;
}

void replace_lone_returns(Array<char>& bytes) {
  char* text = bytes.data();
  const std::size_t size = bytes.size();
  for (std::size_t at = std::string_view(text, size).find('\r'); at < size - 1; ++at) {
    const bool is_return = text[at] == '\r';
    const bool ends_alone = text[at + 1] != '\n';
    text[at] = is_return && ends_alone ? '\n' : text[at];
  }
}

// Files that were joined have one at the start of each part.
void remove_byte_order_marks(Array<char>& bytes) {
  const std::string_view text(bytes.data(), bytes.size());
  std::size_t kept = text.find(kByteOrderMark);
  if (kept == std::string_view::npos) return;
  for (std::size_t at = kept; at < text.size();) {
    if ((kept == 0 || bytes[kept - 1] == '\n') && text.substr(at).starts_with(kByteOrderMark)) {
      at += kByteOrderMark.size();
    } else {
      bytes[kept++] = bytes[at++];
    }
  }
  bytes.resize(kept);
}

}  // namespace

TextSource::TextSource(const std::string& path, const std::string& encoding, std::span<const ByteRange> slices)
    : name_(path == "-" ? "standard input" : path) {
  try {
    open(open_bytes(path, slices), encoding);
  } catch (const InputError& error) {
    fail(0, error.what());
  }
  if (!is_binary()) read_block(opening_);
}

void TextSource::open(std::unique_ptr<ByteStream> bytes, const std::string& encoding) {
  auto file = std::make_unique<PeekedStream>(std::move(bytes), 10);
  compression_ = compression_of(file->start());
  auto text = std::make_unique<PeekedStream>(decompressed(std::move(file), compression_), 128);
  binary_format_ = binary_format_of(text->start());
  if (!is_binary()) wide_encoding_ = wide_encoding_of(text->start());
  if (!wide_encoding_.empty()) {
    stream_ = as_utf8(std::move(text), wide_encoding_);
    return;
  }
  const std::string_view declared = declared_encoding_of(text->start());
  decoder_ = NarrowDecoder(encoding == "auto" && !declared.empty() ? std::string(declared) : encoding);
  stream_ = std::move(text);
}

std::size_t TextSource::read_bytes(char* buffer, std::size_t capacity) {
  std::size_t done = 0;
  while (done < capacity && (unread_start_ < unread_.size() || !ended_)) {
    if (unread_start_ == unread_.size()) {
      unread_.resize(kBlockBytes);
      try {
        unread_.resize(stream_->read(unread_.data(), kBlockBytes));
      } catch (const InputError& error) {
        fail(0, error.what());
      }
      unread_start_ = 0;
      ended_ = unread_.size() < kBlockBytes;
    }
    const std::size_t count = std::min(capacity - done, unread_.size() - unread_start_);
    std::copy_n(unread_.data() + unread_start_, count, buffer + done);
    unread_start_ += count;
    done += count;
  }
  return done;
}

void TextSource::skip(std::size_t bytes) {
  opening_.first_line += survey_of(opening().substr(0, bytes)).lines;
  opening_.bytes.erase(opening_.bytes.begin(), opening_.bytes.begin() + static_cast<std::ptrdiff_t>(bytes));
}

void TextSource::skip_blocks_of_comments(char mark) {
  while (!opening_is_all() && !is_binary()) {
    for (std::string_view text = opening(); !text.empty();) {
      if (const std::string_view line = trimmed(take_line(text)); !line.empty() && line.front() != mark) return;
    }
    read_block(opening_);
  }
}

bool TextSource::next(TextBlock& block) {
  if (binary_format_ == "npz") fail(0, "this is an archive of NumPy's, where text is needed");
  if (is_binary()) fail(0, "this is a binary matrix of mcl's, where text is needed; `mcx convert` makes it text");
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
  const auto fills = [&](std::size_t count) {
    const std::size_t start = bytes.size();
    bytes.resize(start + count);
    bytes.resize(start + stream_->read(bytes.data() + start, count));
    return bytes.size() == start + count;
  };
  try {
    constexpr std::size_t kFirstTry = 4096;  // a small file is not worth a whole block
    if (fills(kFirstTry)) fills(kBlockBytes - kFirstTry);
  } catch (const InputError& error) {
    fail(0, error.what());
  }
  const std::string_view text(bytes.data(), bytes.size());
  if (const std::size_t at = text.find('\0', before); at != std::string_view::npos) {
    fail(next_line_ + survey_of(text.substr(0, at)).lines,
         "this is not text (it has a NUL byte); save it as UTF-8 text");
  }
  ended_ = bytes.size() < before + kBlockBytes;
  return !ended_;
}

void TextSource::read_block(TextBlock& block) {
  block.first_line = next_line_;
  block.bytes.assign(unfinished_line_.begin(), unfinished_line_.end());
  unfinished_line_.clear();
  while (append_bytes(block.bytes)) {
    const std::size_t fresh = block.bytes.size() - kBlockBytes;
    std::size_t last = block.text().substr(fresh).rfind('\n');
    // A CR at the very end may be the first half of a CRLF.
    if (last == std::string_view::npos) last = block.text().substr(fresh, kBlockBytes - 1).rfind('\r');
    if (last != std::string_view::npos) {
      unfinished_line_ = block.text().substr(fresh + last + 1);
      block.bytes.resize(fresh + last + 1);
      break;
    }
    if (block.bytes.size() > kLongestLine) {
      fail(next_line_, "the line is past the limit of " + readable_bytes(kLongestLine) + "; check the line endings");
    }
  }
  if (ended_ && block.text().ends_with('\x1a')) block.bytes.pop_back();  // DOS's end of file
  if (block.bytes.empty()) return;
  replace_lone_returns(block.bytes);
  if (block.bytes.back() == '\r') block.bytes.back() = '\n';
  const Survey survey = survey_of(block.text());
  if (!survey.ascii) decode(block);
  next_line_ += survey.lines;
}

void TextSource::decode(TextBlock& block) {
  remove_byte_order_marks(block.bytes);
  try {
    if (std::string decoded; decoder_.decode(block.text(), decoded)) block.bytes.assign(decoded.begin(), decoded.end());
  } catch (const InputError& error) {
    fail(0, error.what());
  }
}

void TextSource::warn_of_guessed_encoding(std::string_view names, const Context& context) const {
  if (!decoder_.guessed() || survey_of(names).ascii) return;
  context.warn(
      located(0, encoding() == "bytes"
                     ? "the text is not UTF-8, so names keep their bytes; to convert them, give --encoding"
                     : "the text is not UTF-8, and was read as Windows-1252; --encoding names another encoding"));
}

std::string TextSource::located(std::uint64_t line, const std::string& cause) const {
  return line == 0 ? fmt::format("{}: {}", name_, cause) : fmt::format("{}:{}: {}", name_, line, cause);
}

void TextSource::fail(std::uint64_t line, const std::string& cause) const { throw InputError(located(line, cause)); }

}  // namespace entrain
