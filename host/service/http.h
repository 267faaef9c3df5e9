// An HTTP server, over libmicrohttpd, with a thread for each connection. It knows nothing of the routes.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "service/connections.h"
#include "service/files.h"

struct MHD_Daemon;

namespace entrain {

class HttpError : public InputError {
 public:
  HttpError(int status, const std::string& message) : InputError(message), status(status) {}
  int status;
};

struct Request {
  std::string client;  // its address
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;  // by names in lower case
  std::optional<std::uint64_t> length;         // of the body; unknown if it comes in chunks

  std::string header(const std::string& name) const { return headers.contains(name) ? headers.at(name) : ""; }
};

struct Response {
  int status = 200;
  std::string body = {};
  std::map<std::string, std::string> headers = {};
  Descriptor file = Descriptor();  // sent in place of `body`, if it is open
};

// The life of one request. It is destroyed unanswered if the client goes away.
class Exchange {
 public:
  virtual ~Exchange() = default;

  // Called once the headers are in, for each piece of the body, and at its end. Any of them may throw.
  virtual void begin() = 0;
  virtual void receive(std::string_view piece) = 0;
  virtual Response respond() = 0;
  // The answer to the exception that is being handled.
  virtual Response respond_to_failure() = 0;
};

class HttpServer {
 public:
  using Handler = std::function<std::unique_ptr<Exchange>(Request)>;

  HttpServer(Descriptor listening_socket, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  // Takes no more connections, and gives the requests under way a moment to end.
  ~HttpServer();

 private:
  struct Callbacks;

  Descriptor socket_;
  Handler handler_;
  Connections connections_;
  std::atomic<int> under_way_ = 0;
  MHD_Daemon* daemon_;
};

}  // namespace entrain
