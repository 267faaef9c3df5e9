#include "service/guard.h"

#include "service/listener.h"
#include "support/text.h"

namespace entrain {
namespace {

// The time taken doesn't tell how much of a guess was right.
bool is_same_secret(std::string_view guess, std::string_view secret) {
  std::size_t difference = guess.size() ^ secret.size();
  for (std::size_t at = 0; at < guess.size(); ++at) {
    difference |= static_cast<unsigned char>(guess[at] ^ secret[at % secret.size()]);
  }
  return difference == 0;
}

bool bears(const Request& request, const std::string& token) {
  const std::string header = request.header("authorization");
  std::string_view rest = header;
  return lower_case(take_word(rest)) == "bearer" && is_same_secret(trimmed(rest), token);
}

std::string without_port(const std::string& host) {
  return host.ends_with(']') ? host : host.substr(0, host.rfind(':'));
}

// A page can set neither header. The first is right behind a proxy too; the second is for older browsers.
bool is_from_another_site(const Request& request) {
  if (const std::string site = request.header("sec-fetch-site"); !site.empty()) {
    return site != "same-origin" && site != "none";
  }
  const std::string origin = request.header("origin");
  return !origin.empty() && origin != "http://" + request.header("host") &&
         origin != "https://" + request.header("host");
}

}  // namespace

void require_trusted(const Request& request, const std::string& token) {
  if (!token.empty() && !bears(request, token)) {
    throw HttpError(401, "this server needs its token; send the header Authorization: Bearer TOKEN");
  }
  // A site can point its own name at 127.0.0.1, and its page then counts as this server's.
  if (token.empty() && request.headers.contains("host") && !is_loopback_name(without_port(request.header("host")))) {
    throw HttpError(
        403, "without a token this server answers only to localhost and 127.0.0.1; its operator can give it one");
  }
  if (is_from_another_site(request)) throw HttpError(403, "a page of another site may not use this server");
}

}  // namespace entrain
