#include "stand_in/messages.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "job/options/option_table.h"

namespace entrain::stand_in {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kWordings{{
    {"--transform neg-log10", "--abc-neg-log10"},
    {"leave out --transform", "leave out --abc-neg-log10"},
    {"see --transform", "see --abc-neg-log10"},
    {"--min-weight 0", "-tf 'gq(0)'"},
    {"--max-neighbours 100", "-tf '#ceilnb(100)'"},
    {", or give --weight-column another column or none", ""},
    {", or check --delimiter", ""},
    {"; --header yes or --header no settles it", ""},
    {"of mcl's; leave out --format", "of mcl's; leave out --abc"},
    {"--scheme 1", "-scheme 1"},
    {"--tab", "-use-tab"},
}};

bool names_an_option(std::string_view text) {
  return std::ranges::any_of(
      option_table(), [&](const OptionSpec& spec) { return text.find(" " + spec.flag()) != std::string_view::npos; });
}

}  // namespace

std::string in_mcl_terms(std::string message) {
  // From the end, since a user's text comes before the remedy.
  for (const auto& [ours, theirs] : kWordings) {
    if (const std::size_t at = message.rfind(ours); at != std::string::npos) message.replace(at, ours.size(), theirs);
  }
  const std::size_t remedy = message.rfind("; ");
  if (remedy == std::string::npos || !names_an_option(std::string_view(message).substr(remedy))) return message;
  return message.substr(0, remedy) + "; `entrain cluster -m mcl` has an option for this";
}

}  // namespace entrain::stand_in
