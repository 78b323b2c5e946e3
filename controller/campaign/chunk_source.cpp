#include "campaign/chunk_source.hpp"

#include <algorithm>
#include <utility>

#include "support/errors.hpp"

namespace met {
namespace {

constexpr uint64_t kMaxChunkTraces = 16'384;
// So that the last chunks of a graph leave no job idle for long.
constexpr uint64_t kChunksLeftPerJob = 4;

// Neighbouring paths share most, so a shard takes one range of them.
uint64_t range_start(uint64_t total, int shard_index, int shard_count) {
  return static_cast<uint64_t>(static_cast<__uint128_t>(total) * shard_index / shard_count);
}

}  // namespace

ChunkSource::ChunkSource(std::vector<Input>& inputs, Shard shard, int jobs, uint64_t position)
    : inputs_(inputs), shard_(shard), jobs_(jobs), skip_until_(position) {}

bool ChunkSource::next(uint64_t size, Chunk& chunk) {
  const std::scoped_lock lock(mutex_);
  chunk.count = 0;
  while (chunk.count == 0 && input_ < inputs_.size() && !error_) {
    Input& input = inputs_[input_];
    chunk.input = input_;
    chunk.paths = input.paths;
    chunk.may_share = !input.is_single;
    try {
      input.paths ? take_paths(input, size, chunk) : take_traces(input, size, chunk);
    } catch (const InputError&) {
      error_ = std::current_exception();
    }
  }
  return chunk.count != 0;
}

void ChunkSource::finish_input() {
  ++input_;
  input_position_ = position_;
  read_of_input_ = 0;
}

// Takes inputs that are still to come for as large as those so far.
void ChunkSource::estimate(double fraction_of_input) {
  if (fraction_of_input <= 0) return;
  const double so_far = static_cast<double>(input_position_) +
                        (static_cast<double>(position_ - input_position_) / fraction_of_input);
  expected_total_ = so_far * static_cast<double>(inputs_.size()) / static_cast<double>(input_ + 1);
}

void ChunkSource::take_paths(const Input& input, uint64_t size, Chunk& chunk) {
  const uint64_t total = input.paths->counts[0];
  const uint64_t start = range_start(total, shard_.index - 1, shard_.count);
  const uint64_t ours = range_start(total, shard_.index, shard_.count) - start;
  position_ = std::clamp(skip_until_, position_, input_position_ + ours);
  const uint64_t done = position_ - input_position_;
  const uint64_t left = ours - done;
  chunk.position = position_;
  chunk.count = std::min({size, left, std::max(kMaxChunkTraces, left / kChunksLeftPerJob / jobs_)});
  chunk.first = start + done;
  chunk.stride = 1;
  chunk.nodes = input.paths->graph->nodes;
  position_ += chunk.count;
  if (ours != 0) estimate(static_cast<double>(done + chunk.count) / static_cast<double>(ours));
  if (chunk.count == left) finish_input();
}

// Shards take traces in turn, as a stream's length is not known.
bool ChunkSource::read_ahead(Input& input) {
  while (!is_ahead_) {
    if (!input.traces->next(ahead_)) {
      if (read_of_input_ == 0) throw InputError(input.name + ": no traces in it");
      input.is_pipe = false;
      return false;
    }
    ++read_of_input_;
    if (std::cmp_not_equal(read_++ % shard_.count, shard_.index - 1)) continue;
    is_ahead_ = position_ >= skip_until_;
    if (!is_ahead_) ++position_;
  }
  return true;
}

void ChunkSource::take_traces(Input& input, uint64_t size, Chunk& chunk) {
  chunk.stride = shard_.count;
  while (read_ahead(input)) {
    if (chunk.count == 0) {
      chunk.position = position_;
      chunk.first = read_of_input_ - 1;
      chunk.nodes = ahead_.nodes;
    }
    if (chunk.count == std::min(size, kMaxChunkTraces) || ahead_.nodes != chunk.nodes) {
      return estimate(input.traces->fraction_read().value_or(0));
    }
    // Swapped, so that the reader gets a vector to fill that it need not allocate.
    if (chunk.traces.size() == chunk.count) chunk.traces.emplace_back();
    std::swap(chunk.traces[chunk.count++], ahead_);
    is_ahead_ = false;
    ++position_;
  }
  estimate(1);
  finish_input();
}

std::optional<uint64_t> ChunkSource::total() {
  const std::scoped_lock lock(mutex_);
  return input_ == inputs_.size() ? std::optional(position_) : std::nullopt;
}

std::exception_ptr ChunkSource::error() {
  const std::scoped_lock lock(mutex_);
  return error_;
}

std::optional<double> ChunkSource::expected_total() const {
  const double total = expected_total_;
  return total > 0 ? std::optional(total) : std::nullopt;
}

}  // namespace met
