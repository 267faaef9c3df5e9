// The folder of --data: its layout, its lock, and the space that is held back for a full disk.
#pragma once

#include <filesystem>
#include <functional>
#include <mutex>
#include <string>

#include "service/files.h"

namespace entrain {

// What a finished job leaves in its folder, and what an interrupted one does.
inline constexpr std::string_view kResultFile = "result";
inline constexpr std::string_view kSummaryFile = "summary.json";
inline constexpr std::string_view kScoresFile = "scores.json";
inline constexpr std::string_view kReportFile = "report.html";
inline constexpr std::string_view kCheckpointFolder = "checkpoint";
inline constexpr std::string_view kScratchFolder = "scratch";

// 128 random bits. Nothing else from a request is ever part of a stored file's path.
std::string new_id();
bool is_id(std::string_view text);

// The result of a sweep at a value other than the preferred one.
std::string result_file_at(double value);

class DataFolder {
 public:
  // Creates it if need be, and takes it for this process and its children. Throws InputError if another has it.
  explicit DataFolder(const std::string& path);

  std::filesystem::path database() const { return root_ / "entrain.sqlite"; }
  std::filesystem::path graphs() const { return root_ / "graphs"; }
  std::filesystem::path jobs() const { return root_ / "jobs"; }
  std::uint64_t free_bytes() const;

  // Visits the entries of `folder` that are named by an id. Any other is not ours.
  static void sweep(const std::filesystem::path& folder, const std::function<void(const std::string&)>& visit);

  // On a full disk even a deletion needs room in the database's log. New work is taken only while a reserve for that
  // is held, and what must not fail may spend it.
  void hold_reserve();
  void spend_reserve();

 private:
  std::filesystem::path reserve() const { return root_ / "reserve"; }

  std::filesystem::path root_;
  Descriptor lock_;
  std::mutex reserve_mutex_;
  bool has_reserve_ = false;
};

}  // namespace entrain
