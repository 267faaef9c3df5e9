// JSON that people write: limited in depth, without repeated keys, and with the line of everything in it.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "job/facts/json_text.h"

namespace entrain {

class JsonDocument {
 public:
  // `source` names the text in messages. Throws InputError.
  JsonDocument(std::string_view text, std::string source);

  const Json& root() const { return root_; }

  // Throws InputError for a place such as "jobs[2].method"; the root's is "".
  [[noreturn]] void fail(const std::string& place, std::string_view problem) const;

 private:
  std::string source_;
  std::map<std::string, int> lines_;
  Json root_;
};

// A value made fit for a message.
std::string described(const Json& value);

}  // namespace entrain
