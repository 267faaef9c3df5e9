// A host-side model of the SpGEMM part of cuSPARSE 12.6.3 (CUDA 13.0). It follows public documents and bug reports and
// has not been compared with a GPU. Where those are silent or disagree, it refuses.
//
// This header holds what every entry point needs: the objects behind the opaque pointers, and the way to refuse a call.
#pragma once

#pragma GCC visibility push(default)
#include <cusparse.h>
#pragma GCC visibility pop

#include <cstdint>
#include <cstdio>
#include <mutex>
#include <new>
#include <set>
#include <string>
#include <string_view>
#include <type_traits>

struct cusparseContext {
  cudaStream_t stream = nullptr;
  cusparsePointerMode_t pointer_mode = CUSPARSE_POINTER_MODE_HOST;
};

struct cusparseSpMatDescr {
  int64_t rows, cols, nnz;
  void *offsets, *columns, *values;
  cusparseIndexType_t index_type;
  cudaDataType value_type;
  bool operator==(const cusparseSpMatDescr&) const = default;
};

namespace cusparse_model {

struct Refusal {
  cusparseStatus_t status;
  std::string rule;
};

inline void require(bool holds, std::string_view rule, cusparseStatus_t status = CUSPARSE_STATUS_INVALID_VALUE) {
  if (!holds) throw Refusal{status, std::string(rule)};
}

// Runs the body of an entry point, turning a refusal into a status and one line on stderr.
template <class Body>
cusparseStatus_t guard(const char* function, Body body) {
  try {
    body();
    return CUSPARSE_STATUS_SUCCESS;
  } catch (const Refusal& refusal) {
    std::fprintf(stderr, "cusparse model: %s: %s\n", function, refusal.rule.c_str());
    return refusal.status;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "cusparse model: %s: out of host memory\n", function);
    return CUSPARSE_STATUS_ALLOC_FAILED;
  }
}

template <class T>
T& output(T* pointer) {
  require(pointer != nullptr, "an output pointer must not be null");
  return *pointer;
}

// Live objects are listed so that use after destruction is refused. The list is never freed, because a program may
// destroy its handle from a static destructor.
inline std::mutex live_mutex;
template <class T>
std::set<const T*>& live_objects() {
  static auto* objects = new std::set<const T*>;
  return *objects;
}

template <class T>
T* create(const T& value) {
  std::lock_guard lock(live_mutex);
  T* object = new T(value);
  live_objects<T>().insert(object);
  return object;
}

template <class T>
T& live_object(T* object) {
  std::lock_guard lock(live_mutex);
  require(live_objects<std::remove_const_t<T>>().contains(object), "a handle or descriptor is null or destroyed");
  return *object;
}

template <class T>
void destroy(const T* object) {
  live_object(object);
  std::lock_guard lock(live_mutex);
  live_objects<T>().erase(object);
  delete object;
}

}  // namespace cusparse_model
