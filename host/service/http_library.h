// libmicrohttpd, loaded when the service starts. Linked in, it and the TLS libraries behind it would add 3 ms and 3 MB
// to every other command, which pipelines run thousands of times.
#pragma once

#include <microhttpd.h>

namespace entrain {

struct HttpLibrary {
  decltype(&MHD_add_response_header) add_response_header;
  decltype(&MHD_create_response_from_buffer) create_response_from_buffer;
  decltype(&MHD_create_response_from_fd64) create_response_from_fd64;
  decltype(&MHD_destroy_response) destroy_response;
  decltype(&MHD_get_connection_info) get_connection_info;
  decltype(&MHD_get_connection_values_n) get_connection_values_n;
  decltype(&MHD_get_reason_phrase_for) get_reason_phrase_for;
  decltype(&MHD_queue_response) queue_response;
  decltype(&MHD_quiesce_daemon) quiesce_daemon;
  decltype(&MHD_start_daemon) start_daemon;
  decltype(&MHD_stop_daemon) stop_daemon;
};

// Throws ResourceError if it is not installed.
const HttpLibrary& http_library();

}  // namespace entrain
