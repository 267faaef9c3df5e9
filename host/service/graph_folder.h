// --graph-folder: files of the server's own machine that a request may name.
#pragma once

#include <filesystem>
#include <string>

#include "support/descriptor.h"

namespace entrain {

// Opens a plain file by its path from the folder, which must be canonical. Throws InputError, and the same one, if it
// is missing or lies outside, by links or otherwise. Use the descriptor: the path may lead elsewhere a moment later.
Descriptor open_in_graph_folder(const std::filesystem::path& folder, const std::string& path);

// A name for it, in this process.
inline std::string path_of(const Descriptor& file) { return "/proc/self/fd/" + std::to_string(file.get()); }

}  // namespace entrain
