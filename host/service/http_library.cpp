#include "service/http_library.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <type_traits>

#include "entrain/error.h"

namespace entrain {
namespace {

HttpLibrary loaded_library() {
  const auto require = [](void* found) {
    if (found != nullptr) return found;
    throw ResourceError(fmt::format("the service needs libmicrohttpd: {}; install it", dlerror()));
  };
  void* handle = require(dlopen("libmicrohttpd.so.12", RTLD_NOW | RTLD_LOCAL));
  const auto find = [&](auto& function, const char* name) {
    function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(require(dlsym(handle, name)));
  };
  HttpLibrary library{};
  find(library.add_response_header, "MHD_add_response_header");
  find(library.create_response_from_buffer, "MHD_create_response_from_buffer");
  find(library.create_response_from_fd64, "MHD_create_response_from_fd64");
  find(library.destroy_response, "MHD_destroy_response");
  find(library.get_connection_info, "MHD_get_connection_info");
  find(library.get_connection_values_n, "MHD_get_connection_values_n");
  find(library.get_reason_phrase_for, "MHD_get_reason_phrase_for");
  find(library.queue_response, "MHD_queue_response");
  find(library.quiesce_daemon, "MHD_quiesce_daemon");
  find(library.start_daemon, "MHD_start_daemon");
  find(library.stop_daemon, "MHD_stop_daemon");
  return library;
}

}  // namespace

const HttpLibrary& http_library() {
  static const HttpLibrary library = loaded_library();
  return library;
}

}  // namespace entrain
