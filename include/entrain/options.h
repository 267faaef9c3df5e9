#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace entrain {

// Each field is the command's flag of the same name; docs/options.md gives ranges and meanings.
// Assign fields by name: later releases add more.
struct Options {
  // Reading.
  std::string format = "auto";
  std::string header = "auto";
  std::string weight_column;
  std::string transform = "auto";
  std::optional<double> min_weight;
  bool largest_component = false;
  std::string tab;
  std::string direction = "auto";
  std::string repeats = "max";
  std::string source_column;
  std::string target_column;
  std::string node_names;
  std::string delimiter = "auto";
  std::string decimal = "auto";
  std::string encoding = "auto";

  // The method. Empty means flow-merge; or mlrmcl, if inflation, balance, depth or preset is changed.
  std::string method;
  std::string preset = "default";
  int seed = 1;
  double inflation = 2;
  std::optional<double> balance;
  std::optional<int> depth;
  int scheme = 6;
  std::optional<double> cutoff;
  std::optional<int> select;
  std::optional<int> recover;
  double recover_percent = 90;
  std::optional<int> max_iterations;
  std::string outliers = "flag";
  std::optional<double> resolution;
  std::string polish = "auto";
  int runs = 1;

  // Where it runs.
  std::string backend = "auto";
  int threads = 0;
  std::optional<int> device;
  std::string device_memory;
  std::string expansion = "auto";
  std::string memory;
  std::string checkpoint;

  // Last, so that the fields of release 0.1.0 keep their order.
  std::optional<int> clusters;        // of the method
  std::optional<int> max_neighbours;  // of reading, as are the next two
  std::optional<double> max_distance;
  std::optional<double> max_weight;
  std::string devices;  // in place of `device`: several such as "0,1", or "all"
};

struct Progress {
  std::string_view phase;
  int iteration = 0;  // 0 in a phase that has none
  std::string detail;
};

// How a caller follows a long call, or stops it. The functions are called on the caller's thread.
struct Observer {
  std::function<void(const Progress&)> progress;
  std::function<void(const std::string&)> warning;
  const std::atomic<bool>* cancel = nullptr;
};

}  // namespace entrain
