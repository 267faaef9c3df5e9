// The library bounds the headers, the connections and idle time, as it is told below. It puts no bound on a body: that
// is the Exchange's job.
#include "service/http.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <thread>

#include "service/http_library.h"
#include "service/listener.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kConnectionBytes = 128 << 10;  // holds the headers, and then each piece of the body
// Beyond the most, for those that are being closed. With a file each, all are within the usual 1024 descriptors.
constexpr unsigned kClosingConnections = 80;
constexpr unsigned kIdleSeconds = 30;
constexpr std::chrono::seconds kLinger(10);
constexpr std::chrono::seconds kShutdownGrace(2);

MHD_Result note_value(void* request, MHD_ValueKind kind, const char* key, std::size_t key_size, const char* value,
                      std::size_t value_size) {
  const std::string name(key, key_size);
  const std::string text = value == nullptr ? "" : std::string(value, value_size);
  Request& noted = *static_cast<Request*>(request);
  if (kind == MHD_GET_ARGUMENT_KIND) {
    noted.query[name] = text;
  } else if (const auto [entry, is_new] = noted.headers.emplace(lower_case(name), trimmed(text)); !is_new) {
    entry->second += ", " + text;
  }
  return MHD_YES;
}

int socket_of(MHD_Connection* connection) {
  return http_library().get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

Request request_on(MHD_Connection* connection, const char* method, const char* path) {
  Request request{peer_of(socket_of(connection)), method, path, {}, {}, {}};
  for (const MHD_ValueKind kind : {MHD_HEADER_KIND, MHD_GET_ARGUMENT_KIND}) {
    http_library().get_connection_values_n(connection, kind, note_value, &request);
  }
  if (!request.headers.contains("transfer-encoding")) {
    request.length = parse_integer<std::uint64_t>(request.header("content-length")).value_or(0);
  }
  return request;
}

// The library would take such a body to end wherever the connection does, and so a broken upload for a whole one.
void require_clear_framing(const Request& request) {
  const bool has_length = request.headers.contains("content-length");
  if (request.length ? has_length && !parse_integer<std::uint64_t>(request.header("content-length"))
                     : has_length || lower_case(request.header("transfer-encoding")) != "chunked") {
    throw HttpError(400, "send either one Content-Length, or Transfer-Encoding: chunked");
  }
}

MHD_Result send_response(MHD_Connection* connection, Response response) {
  struct stat file {};
  MHD_Response* sent = response.file.get() >= 0 && fstat(response.file.get(), &file) == 0
                           ? http_library().create_response_from_fd64(file.st_size, response.file.release())
                           : http_library().create_response_from_buffer(response.body.size(), response.body.data(),
                                                                        MHD_RESPMEM_MUST_COPY);
  if (sent == nullptr) return MHD_NO;
  for (const auto& [name, value] : response.headers)
    http_library().add_response_header(sent, name.c_str(), value.c_str());
  const MHD_Result queued = http_library().queue_response(connection, response.status, sent);
  http_library().destroy_response(sent);
  return queued;
}

// The library can't answer in the middle of a body, and if it answers before one it closes at once, so that a client
// that is still sending gets a reset in place of the reason. So this writes the answer itself, and discards what
// arrives for a while.
MHD_Result refuse_rest_of_body(MHD_Connection* connection, const Response& response) {
  std::string text = fmt::format("HTTP/1.1 {} {}\r\nConnection: close\r\nContent-Length: {}\r\n", response.status,
                                 http_library().get_reason_phrase_for(response.status), response.body.size());
  for (const auto& [name, value] : response.headers) text += fmt::format("{}: {}\r\n", name, value);
  text += "\r\n" + response.body;
  const int socket = socket_of(connection);
  send(socket, text.data(), text.size(), MSG_NOSIGNAL);
  shutdown(socket, SHUT_WR);

  std::string discarded(kConnectionBytes, '\0');
  pollfd waited{socket, POLLIN, 0};
  for (const auto end = std::chrono::steady_clock::now() + kLinger; std::chrono::steady_clock::now() < end;) {
    if (poll(&waited, 1, 100) > 0 && recv(socket, discarded.data(), discarded.size(), 0) <= 0) break;
  }
  return MHD_NO;
}

struct RequestState {
  Request request;
  std::unique_ptr<Exchange> exchange;
};

}  // namespace

struct HttpServer::Callbacks {
  static MHD_Result advance(HttpServer& server, MHD_Connection* connection, RequestState& state,
                            std::string_view piece) {
    const bool is_first = !state.exchange;
    if (is_first) state.exchange = server.handler_(state.request);
    try {
      if (is_first) {
        require_clear_framing(state.request);
        state.exchange->begin();
      } else if (!piece.empty()) {
        state.exchange->receive(piece);
      } else {
        return send_response(connection, state.exchange->respond());
      }
      return MHD_YES;
    } catch (const std::exception&) {
      Response response = state.exchange->respond_to_failure();
      const bool more_may_come = is_first ? state.request.length != 0U : !piece.empty();
      if (!more_may_come) return send_response(connection, std::move(response));
      state.exchange.reset();  // its partial file goes now
      return refuse_rest_of_body(connection, response);
    }
  }

  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* path, const char* method,
                               const char* /*version*/, const char* piece, std::size_t* size, void** state) noexcept {
    HttpServer& server = *static_cast<HttpServer*>(self);
    try {
      if (*state == nullptr) {
        *state = new RequestState{request_on(connection, method, path), nullptr};
        ++server.under_way_;
      }
      return advance(server, connection, *static_cast<RequestState*>(*state), {piece, std::exchange(*size, 0)});
    } catch (const std::exception&) {
      return MHD_NO;  // no memory even for the error
    }
  }

  static void on_connection(void* self, MHD_Connection* connection, void** /*state*/,
                            MHD_ConnectionNotificationCode event) {
    Connections& connections = static_cast<HttpServer*>(self)->connections_;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) return connections.add(socket_of(connection));
    connections.remove(socket_of(connection));
  }

  static void on_end(void* self, MHD_Connection* /*connection*/, void** state, MHD_RequestTerminationCode /*why*/) {
    if (*state == nullptr) return;
    delete static_cast<RequestState*>(std::exchange(*state, nullptr));
    --static_cast<HttpServer*>(self)->under_way_;
  }
};

HttpServer::HttpServer(Descriptor listening_socket, Handler handler)
    : socket_(std::move(listening_socket)),
      handler_(std::move(handler)),
      daemon_(http_library().start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0,
                                          nullptr, nullptr, &Callbacks::on_request, this,                         //
                                          MHD_OPTION_LISTEN_SOCKET, socket_.get(),                                //
                                          MHD_OPTION_NOTIFY_COMPLETED, &Callbacks::on_end, this,                  //
                                          MHD_OPTION_CONNECTION_MEMORY_LIMIT, kConnectionBytes,                   //
                                          MHD_OPTION_CONNECTION_LIMIT, Connections::kMost + kClosingConnections,  //
                                          MHD_OPTION_NOTIFY_CONNECTION, &Callbacks::on_connection, this,          //
                                          MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds, MHD_OPTION_END)) {
  if (daemon_ == nullptr) fail_to("start listening");
}

HttpServer::~HttpServer() {
  http_library().quiesce_daemon(daemon_);
  const auto end = std::chrono::steady_clock::now() + kShutdownGrace;
  while (under_way_ > 0 && std::chrono::steady_clock::now() < end) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  http_library().stop_daemon(daemon_);
}

}  // namespace entrain
