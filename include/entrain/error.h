#pragma once

#include <stdexcept>

namespace entrain {

// The base of every failure that is not a bug. The message is written for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A bad file, option or graph.
class InputError : public Error {
 public:
  using Error::Error;
};

// Too little memory or disk, or no usable device.
class ResourceError : public Error {
 public:
  using Error::Error;
};

// Observer::cancel was set.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace entrain
