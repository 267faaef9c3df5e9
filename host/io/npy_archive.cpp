#include "io/npy_archive.h"

#include <zip.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "io/decompress.h"

namespace entrain {
namespace {

constexpr const char* kDamagedArchive = "the .npz is damaged; copy the file again";

template <class Number>
double stored_number(const char* bytes) {
  Number number;
  std::memcpy(&number, bytes, sizeof number);
  return static_cast<double>(number);
}

struct NpyType {
  std::string_view code;
  double (*number_at)(const char*);
};

constexpr std::array kNpyTypes{
    NpyType{"|b1", stored_number<std::uint8_t>}, NpyType{"|u1", stored_number<std::uint8_t>},
    NpyType{"|i1", stored_number<std::int8_t>},  NpyType{"<u2", stored_number<std::uint16_t>},
    NpyType{"<i2", stored_number<std::int16_t>}, NpyType{"<u4", stored_number<std::uint32_t>},
    NpyType{"<i4", stored_number<std::int32_t>}, NpyType{"<u8", stored_number<std::uint64_t>},
    NpyType{"<i8", stored_number<std::int64_t>}, NpyType{"<f4", stored_number<float>},
    NpyType{"<f8", stored_number<double>}};

}  // namespace

NpyArray::NpyArray(Array<char> file) : file_(std::move(file)) {
  const std::string_view bytes(file_.data(), file_.size());
  if (!bytes.starts_with("\x93NUMPY") || bytes.size() < 12) throw InputError(kDamagedArchive);
  const bool is_short = bytes[6] == 1;
  start_ = static_cast<std::size_t>(is_short ? 10 + stored_number<std::uint16_t>(&bytes[8])
                                             : 12 + stored_number<std::uint32_t>(&bytes[8]));
  constexpr std::string_view kKey = "'descr': '";
  const std::size_t key = bytes.substr(0, start_).find(kKey);
  if (start_ > bytes.size() || key == std::string_view::npos) throw InputError(kDamagedArchive);
  std::string_view code = bytes.substr(key + kKey.size(), 8);
  code = code.substr(0, code.find('\''));
  const auto* type =
      std::ranges::find(kNpyTypes, code.starts_with("|S") || code.starts_with("<U") ? "|u1" : code, &NpyType::code);
  if (type == kNpyTypes.end())
    throw InputError("an array's type is " + in_quotes(code) + "; save the matrix after astype(float)");
  number_at_ = type->number_at;
  width_ = type->code[2] - '0';
  size_ = (bytes.size() - start_) / width_;
}

std::string NpyArray::text() const {
  std::string text(file_.data() + start_, std::min<std::size_t>(size_, 64));
  std::erase(text, '\0');
  return text;
}

NpyArchive::NpyArchive(TextSource& source) : source_(source), archive_(nullptr, zip_discard) {
  for (std::size_t size = 0; size == packed_.size();) {
    packed_.resize(size + TextSource::kBlockBytes);
    size += source.read_bytes(packed_.data() + size, TextSource::kBlockBytes);
    if (size < packed_.size()) {
      packed_.resize(size);
      break;
    }
  }
  zip_source_t* buffer = zip_source_buffer_create(packed_.data(), packed_.size(), 0, nullptr);
  if (buffer == nullptr) throw std::bad_alloc();
  archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(buffer);
  source.fail(0, kDamagedArchive);
}

bool NpyArchive::has(const std::string& name) const {
  return zip_name_locate(archive_.get(), (name + ".npy").c_str(), 0) >= 0;
}

// The size that the archive states is not trusted: the array grows as its bytes come.
NpyArray NpyArchive::array(const std::string& name) try {
  if (!has(name))
    throw InputError("the .npz has no array " + in_quotes(name) + "; write it with scipy.sparse.save_npz");
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen(archive_.get(), (name + ".npy").c_str(), 0),
                                                                zip_fclose);
  Array<char> bytes;
  for (zip_int64_t count = 1; count > 0;) {
    const std::size_t size = bytes.size();
    bytes.resize(size + TextSource::kBlockBytes);
    count = file ? zip_fread(file.get(), bytes.data() + size, TextSource::kBlockBytes) : -1;
    if (count < 0) throw InputError(kDamagedArchive);
    bytes.resize(size + count);
    unpacked_ += count;
    refuse_great_expansion(packed_.size(), unpacked_);
  }
  return NpyArray(std::move(bytes));
} catch (const InputError& error) {
  source_.fail(0, error.what());
}

}  // namespace entrain
