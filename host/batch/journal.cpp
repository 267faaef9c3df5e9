#include "batch/journal.h"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "io/output_file.h"
#include "support/content_hash.h"

namespace entrain {
namespace {

constexpr int kJournalVersion = 1;

// Empty unless it is a plain file that can be read: a pipe would be used up.
std::string content_hash(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
  std::ifstream file(path, std::ios::binary);
  ContentHash hash;
  std::string block(1 << 16, '\0');
  while (file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    hash.add(std::string_view(block).substr(0, file.gcount()));
  }
  return file.eof() ? hash.text() : "";
}

std::string output_hashes(const PlannedJob& planned) {
  std::string hashes;
  for (const std::string& path : planned.outputs) hashes += content_hash(path) + ";";
  return hashes;
}

std::string journal_line(const Json& record) {
  return record.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

Journal::Journal(const std::string& batch_file) : path_(batch_file) {
  path_ = is_piped(batch_file) ? "/dev/null" : path_.parent_path() / ("." + path_.filename().string() + ".done");
  std::ifstream file(path_);
  for (std::string line; std::getline(file, line);) {
    Json record = Json::parse(line, nullptr, false);
    if (record.is_object() && record["format_version"] == kJournalVersion && record["job"].is_string() &&
        record["outputs"].is_string() && record["figures"].is_object()) {
      records_[record["job"].get<std::string>()] = record;
    }
  }
}

std::string Journal::fingerprint(const PlannedJob& planned) {
  std::string text(version());
  for (const OptionSpec& spec : option_table()) {
    // Paths count as they are written, so neither the working folder nor a move of the whole matters.
    const Json value = planned.settings.value(std::string(spec.name), Json());
    if (!value.is_null()) text += fmt::format("\n{}={}", spec.name, journal_line(value));
  }
  text += journal_line(planned.settings["graph"]);
  for (const std::string& path : planned.inputs) {
    const auto [hash, is_new] = input_hashes_.try_emplace(path);
    if (is_new) hash->second = content_hash(path);
    if (hash->second.empty()) return {};
    text += hash->second;
  }
  ContentHash whole;
  whole.add(text);
  return whole.text();
}

std::optional<Json> Journal::figures(const PlannedJob& planned, const std::string& fingerprint) const {
  const auto found = records_.find(fingerprint);
  if (found == records_.end() || found->second["outputs"] != output_hashes(planned)) return std::nullopt;
  return std::optional<Json>(std::in_place, found->second["figures"]);
}

bool Journal::keep_only(std::span<const std::string> fingerprints) {
  try {
    OutputFile file(path_);
    // Any record may be that of a job whose input is away for now.
    const std::set<std::string> wanted(fingerprints.begin(), fingerprints.end());
    for (const auto& [fingerprint, record] : records_) {
      if (wanted.contains(fingerprint) || wanted.contains("")) file << journal_line(record);
    }
    file.commit();
    return true;
  } catch (const Error&) {
    return false;
  }
}

bool Journal::record(const PlannedJob& planned, const std::string& fingerprint, const Json& figures) {
  if (fingerprint.empty()) return true;
  std::ofstream file(path_, std::ios::app);
  file << journal_line({{"format_version", kJournalVersion},
                        {"job", fingerprint},
                        {"outputs", output_hashes(planned)},
                        {"figures", figures}});
  return file.flush().good();
}

}  // namespace entrain
