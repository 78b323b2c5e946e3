// Hands this shard's traces out to jobs. A trace's *position* is its place among them, over all
// inputs, from 0.
#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <optional>
#include <vector>

#include "campaign/inputs.hpp"
#include "report/result.hpp"

namespace met {

// Assumes that each input gives its traces in the same order in every run, which is what lets
// shards and checkpoints count in positions. It is for any thread.
class ChunkSource {
 public:
  // Starts at `position`.
  ChunkSource(std::vector<Input>& inputs, Shard shard, int jobs, uint64_t position);

  // Overwrites `chunk` with at most `size` traces. False at the end, which an input that cannot be
  // read is too.
  bool next(uint64_t size, Chunk& chunk);

  [[nodiscard]] const std::string& name_of(size_t input) const { return inputs_[input].name; }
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
