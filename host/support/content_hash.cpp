#include "support/content_hash.h"

#include <fmt/format.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace entrain {

struct ContentHash::State : XXH3_state_t {};

ContentHash::ContentHash() : state_(std::make_unique<State>()) { XXH3_128bits_reset(state_.get()); }

ContentHash::~ContentHash() = default;

void ContentHash::add(std::string_view bytes) {
  if (!bytes.empty()) XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

std::string ContentHash::text() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace entrain
