// Hands this shard's traces out to jobs. A trace's *position* is its place among them, over all
// inputs, from 0.
#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <optional>
#include <vector>

#include "report/result.hpp"
#include "search/inputs.hpp"

namespace met {

// Consecutive positions from one input, all with one number of nodes.
struct Chunk {
  uint64_t position = 0;
  uint64_t count = 0;
  size_t input = 0;
  // The index in its input, from 0, of the trace at `position + i` is `first + i * stride`.
  uint64_t first = 0;
  uint64_t stride = 1;
  int nodes = 0;
  bool may_share = true;
  // The first `count` of these, unless it is a range of a graph's paths.
  std::vector<Trace> traces;
  std::shared_ptr<const Paths> paths;
};

// For any thread.
class Workload {
 public:
  // Starts at `position`.
  Workload(std::vector<Input>& inputs, Shard shard, int jobs, uint64_t position);

  // Overwrites `chunk` with at most `size` traces. False at the end, which an input that cannot be
  // read is too.
  bool next(uint64_t size, Chunk& chunk);

  // The number of positions, once all have been handed out.
  [[nodiscard]] std::optional<uint64_t> total();
  // Why the end came early, or null.
  [[nodiscard]] std::exception_ptr error();
  // An estimate of the total, once there is one.
  [[nodiscard]] std::optional<double> expected_total() const;

 private:
  void take_paths(const Input& input, uint64_t size, Chunk& chunk);
  void take_traces(Input& input, uint64_t size, Chunk& chunk);
  bool read_ahead(Input& input);
  void finish_input();
  void estimate(double fraction_of_input);

  std::mutex mutex_;
  std::vector<Input>& inputs_;
  Shard shard_;
  int jobs_;
  uint64_t skip_until_;
  uint64_t position_ = 0;
  size_t input_ = 0;
  uint64_t input_position_ = 0;
  // Traces read from this input and from all, other shards' included.
  uint64_t read_of_input_ = 0;
  uint64_t read_ = 0;
  Trace ahead_;
  bool is_ahead_ = false;
  std::exception_ptr error_;
  std::atomic<double> expected_total_ = 0;
};

}  // namespace met
