#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace entrain {

// XXH3 with 128 bits, of all that was added. It tells contents apart; it is no defence against forgery.
class ContentHash {
 public:
  ContentHash();
  ContentHash(const ContentHash&) = delete;
  ContentHash& operator=(const ContentHash&) = delete;
  ~ContentHash();

  void add(std::string_view bytes);

  // 32 hexadecimal digits.
  std::string text() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace entrain
