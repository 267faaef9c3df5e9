#include "front/strict_json.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <vector>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kDeepest = 8;
constexpr std::size_t kMostKeys = 1000;  // an ordered object takes quadratic time to build
constexpr std::size_t kLongestKey = 200;

// A first pass, which builds nothing: the library itself has no limits, and lets the last of two equal keys win.
class Survey final : public Json::json_sax_t {
 public:
  Survey(std::string_view text, const std::string& source) : text_(text), source_(source), stream_(std::string(text)) {}

  std::map<std::string, int> lines() && {
    Json::sax_parse(stream_, this);
    return std::move(lines_);
  }

  bool null() override { return value(); }
  bool boolean(bool /*value*/) override { return value(); }
  bool number_integer(number_integer_t /*value*/) override { return value(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return value(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return value(); }
  bool binary(binary_t& /*value*/) override { return value(); }
  bool string(string_t& text) override {
    if (text.find('\0') != std::string::npos) refuse("a text holds the character \\u0000; take it out");
    return value();
  }

  bool start_object(std::size_t /*size*/) override { return enter(false); }
  bool start_array(std::size_t /*size*/) override { return enter(true); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    Container& object = open_.back();
    if (++object.size > kMostKeys) refuse(fmt::format("an object has more than {} keys", kMostKeys));
    if (name.size() > kLongestKey) refuse(fmt::format("unknown key {}", in_quotes(name)));
    place_ = object.place.empty() ? name : object.place + "." + name;
    if (!lines_.emplace(place_, line()).second) refuse(fmt::format("{} is given twice; keep one", in_quotes(name)));
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const Json::exception& error) override {
    // The library's own prefix goes, and so does its copy of the text, which may be long or binary.
    std::string_view cause = error.what();
    cause = cause.substr(0, cause.find("; last read"));
    const std::size_t dash = cause.find(" - ");
    refuse(fmt::format("this is not valid JSON: {}",
                       dash == std::string_view::npos ? "a number is too large" : cause.substr(dash + 3)));
  }

 private:
  struct Container {
    std::string place;
    bool is_list;
    std::size_t size = 0;
  };

  // The parser has read one character past a number, which may be the line's end.
  int line() {
    const std::size_t read = text_.size() - std::max<std::streamsize>(stream_.rdbuf()->in_avail(), 0);
    for (; counted_ + 1 < read; ++counted_) line_ += text_[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  bool value() {
    if (!open_.empty() && open_.back().is_list) place_ = fmt::format("{}[{}]", open_.back().place, open_.back().size++);
    lines_.emplace(place_, line());
    return true;
  }

  bool enter(bool is_list) {
    if (open_.size() == kDeepest) refuse(fmt::format("the JSON is nested more than {} deep", kDeepest));
    value();
    open_.push_back({place_, is_list});
    return true;
  }

  bool leave() {
    open_.pop_back();
    return true;
  }

  [[noreturn]] void refuse(std::string_view problem) {
    throw InputError(fmt::format("{}:{}: {}", source_, line(), problem));
  }

  std::string_view text_;
  const std::string& source_;
  std::istringstream stream_;
  std::vector<Container> open_;
  std::string place_;
  std::map<std::string, int> lines_;
  std::size_t counted_ = 0;
  int line_ = 1;
};

}  // namespace

JsonDocument::JsonDocument(std::string_view text, std::string source)
    : source_(std::move(source)), lines_(Survey(text, source_).lines()), root_(Json::parse(text)) {}

void JsonDocument::fail(const std::string& place, std::string_view problem) const {
  const auto line = lines_.find(place);
  std::string shown = place.empty() ? "" : place + ": ";
  std::ranges::replace_if(
      shown, [](unsigned char c) { return std::iscntrl(c) != 0; }, '?');
  throw InputError(fmt::format("{}:{}: {}{}", source_, line == lines_.end() ? 1 : line->second, shown, problem));
}

std::string described(const Json& value) {
  if (value.is_string()) return "the text " + in_quotes(value.get_ref<const std::string&>());
  if (value.is_structured()) return value.is_array() ? "a list" : "an object";
  return value.dump();
}

}  // namespace entrain
