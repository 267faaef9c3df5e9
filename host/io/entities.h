#pragma once

#include <string>
#include <string_view>

namespace entrain {

// Turns "&amp;", "&auml;" and "&#228;" into their characters, as GML and Pajek's labels ask. The rest stays.
std::string without_entities(std::string_view text);

}  // namespace entrain
