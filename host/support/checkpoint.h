// The state of a run on disk, so that a run that was killed can go on. docs/scaling.md gives the format.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "support/context.h"

namespace entrain {

// Moves values to a file or from one, so that one function lists a state for both. A class that is more than plain
// bytes takes part through a function transfer(Archive&, T&).
class Archive {
 public:
  virtual ~Archive() = default;

  virtual bool is_loading() const = 0;
  virtual void move_bytes(void* bytes, std::size_t count) = 0;

  template <class... Values>
  void operator()(Values&... values) {
    (move(values), ...);
  }

  // Loads into `list`; or saves the span that held_elsewhere() gives, without a copy.
  template <class List, class HeldElsewhere>
  void move_list(List& list, const HeldElsewhere& held_elsewhere) {
    if (is_loading()) return move(list);
    const auto values = held_elsewhere();
    std::uint64_t size = values.size();
    move(size);
    move_bytes(const_cast<typename List::value_type*>(values.data()), values.size_bytes());
  }

 private:
  template <class T>
  void move(T& value) {
    if constexpr (requires { transfer(*this, value); }) {
      transfer(*this, value);
    } else if constexpr (requires { value.has_value(); }) {
      bool has_value = value.has_value();
      typename T::value_type content = value.value_or(0);
      (*this)(has_value, content);
      value = has_value ? T(content) : T();
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      move_bytes(&value, sizeof value);
    } else {
      std::uint64_t size = value.size();
      move(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        move_bytes(value.data(), size * sizeof(typename T::value_type));
      } else {
        for (auto& element : value) move(element);
      }
    }
  }
};

class Checkpoint {
 public:
  using State = std::function<void(Archive&)>;

  // Keeps nothing.
  Checkpoint() = default;

  // `key` stands for all that decides the run. Throws InputError if the folder can't be made or written.
  Checkpoint(const std::string& folder, const std::string& key, const Context& context);

  // For a stage of this run, in a file of its own.
  Checkpoint part(const std::string& name) const;

  bool exists() const;

  // False, with the state untouched, if there is no file or it is damaged.
  bool load(const State& state) const;

  // A failure is only a warning and false, and leaves the last file as it was.
  bool save(const State& state) const;

  // Only once enough work has been done since the last save to repay one of about this size.
  void save_if_due(std::uint64_t bytes, const State& state) const;

  void remove_parts() const;

 private:
  struct Run;

  std::string path() const;

  std::shared_ptr<Run> run_;
  std::string name_;
};

}  // namespace entrain
