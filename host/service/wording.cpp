#include "service/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "front/json_options.h"
#include "service/data_folder.h"
#include "support/text.h"

namespace entrain {
namespace {

std::string as_key(const std::string& whole, std::string name, const std::string& next) {
  std::ranges::replace(name, '-', '_');
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr) return whole;
  if (next.empty()) return name;
  const bool is_text = std::holds_alternative<std::string Job::*>(spec->field);
  const bool is_value = std::isdigit(next.front()) != 0 || next == "none" ||
                        std::ranges::find(spec->choices, next) != spec->choices.end();
  if (!is_value) return name + " " + next;
  return is_text ? fmt::format(R"("{}": "{}")", name, next) : fmt::format(R"("{}": {})", name, next);
}

std::string in_place_of_path(std::string_view path) {
  if (path.find(kCheckpointFolder) != std::string_view::npos) return "the job's checkpoint";
  return path.starts_with("..") ? "the job's output" : "a file of the server's";
}

}  // namespace

std::string in_request_terms(std::string_view message) {
  // A user's text in quotes, which stays; a flag and the word after it; a remedy that takes a shell; a path.
  static const std::regex kParts(R"((?:^| )'.*?'(?![a-z])|--([a-z][a-z-]*)(?: (\w[\w-]*))?|)"
                                 R"((; [^;']*(?:`entrain |TMPDIR|LD_LIBRARY_PATH|nvcc|ENTRAIN_CUDA).*)|)"
                                 R"((?:^| )((?:\.\.)?/[\w.-]+/[^ :;,]*|\.\./[^ :;,]*|/\w+(?=: )))");
  constexpr std::size_t kLongest = 2000;  // the matcher recurses on each character
  const std::string text(message.substr(0, kLongest));
  std::string worded;
  std::size_t done = 0;
  for (std::sregex_iterator at(text.begin(), text.end(), kParts), end; at != end; ++at) {
    const std::smatch& part = *at;
    worded += part.prefix();
    if (part[1].matched) {
      worded += as_key(part.str(), part[1], part[2]);
    } else if (part[3].matched) {
      worded += "; tell the server's operator";
    } else if (part[4].matched) {
      worded += std::string(part[0].first, part[4].first) + in_place_of_path(part.str(4));
    } else {
      worded += part.str();
    }
    done = part.position() + part.length();
  }
  return worded + text.substr(done);
}

}  // namespace entrain
