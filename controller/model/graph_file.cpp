// The graph file, described in docs/model-formats.md.
#include <fmt/core.h>

#include "model/graph.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/flat_map.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

// The first byte is no text, and the last two show a change of line endings.
constexpr std::string_view kMagic = "\x89met-graph\r\n";
constexpr uint64_t kVersion = 1;
constexpr size_t kChecksumBytes = 8;
// About 800 million transitions, which take 6 GiB once read.
constexpr size_t kMaxFileBytes = size_t{2} << 30U;

enum Flags : uint8_t { kQuiet = 1, kConverged = 2 };

void put_number(uint64_t number, std::string& out) {
  for (; number >= 0x80; number >>= 7U) out += static_cast<char>(number | 0x80U);
  out += static_cast<char>(number);
}

void put_json(const Value& value, std::string& out) {
  const std::string text = to_canonical_json(value);
  put_number(text.size(), out);
  out += text;
}

std::string checksum_of(std::string_view bytes) {
  std::string checksum;
  for (uint64_t hash = hash_bytes(bytes); checksum.size() < kChecksumBytes; hash >>= 8U) {
    checksum += static_cast<char>(hash);
  }
  return checksum;
}

// Numbers things in the order in which they are first met.
template <typename Entry>
struct Table {
  uint32_t number_of(const Entry* entry) {
    const auto [place, added] = numbers.try_emplace(entry, entries.size());
    if (added) entries.push_back(entry);
    return place->second;
  }

  FlatMap<const Entry*, uint32_t> numbers;
  std::vector<const Entry*> entries;
};

class GraphReader {
 public:
  GraphReader(std::string_view body, std::string origin)
      : rest_(body), origin_(std::move(origin)) {}

  Graph read() {
    graph_.storage = storage_;
    graph_.nodes = static_cast<int>(number_below(kMaxNodes + 1));
    for (uint64_t left = count(); left > 0; --left) read_event();
    for (uint64_t left = count(); left > 0; --left) values_.push_back(storage_->add_state(json()));
    for (uint64_t left = count(); left > 0; --left) read_expectation();
    const uint64_t states = count();
    graph_.first_transition.push_back(0);
    while (graph_.states.size() < states) read_state();
    require(states == reached_ && rest_.empty());
    return std::move(graph_);
  }

 private:
  void require(bool sound) const {
    if (!sound) throw InputError(origin_ + ": the graph file is not well formed");
  }

  uint64_t number_below(uint64_t bound) {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      require(!rest_.empty() && shift < 35);
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      number |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) break;
    }
    require(number < bound);
    return number;
  }

  // Of things that follow and take a byte or more each.
  uint64_t count() { return number_below(rest_.size()); }

  Value json() {
    const uint64_t length = count();
    require(length <= rest_.size());
    const std::string_view text = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return parse_json(text, origin_);
  }

  void read_event() {
    Event event = event_from_value(json(), origin_);
    require(graph_.nodes == 0 || highest_node(event) <= graph_.nodes);
    graph_.events.push_back(storage_->add(std::move(event)));
  }

  void read_expectation() {
    const uint64_t flags = number_below((kQuiet | kConverged) + 1);
    Expectation expected{.quiet = (flags & kQuiet) != 0, .converged = (flags & kConverged) != 0};
    expected.states.resize(number_below((graph_.nodes == 0 ? kMaxNodes : graph_.nodes) + 1));
    for (const Value*& state : expected.states) {
      const uint64_t number = number_below(values_.size() + 1);
      state = number == 0 ? nullptr : values_[number - 1];
    }
    expectations_.push_back(storage_->add(std::move(expected)));
  }

  void read_state() {
    require(graph_.states.size() < reached_);
    graph_.states.push_back(expectations_[number_below(expectations_.size())]);
    for (uint64_t left = count(); left > 0; --left) {
      const auto event = static_cast<uint32_t>(number_below(graph_.events.size()));
      const auto back = static_cast<uint32_t>(number_below(reached_ + 1));
      graph_.transitions.push_back({.event = event, .target = reached_ - back});
      if (back == 0) ++reached_;
    }
    graph_.first_transition.push_back(graph_.transitions.size());
  }

  std::string_view rest_;
  std::string origin_;
  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  Graph graph_;
  std::vector<const Value*> values_;
  std::vector<const Expectation*> expectations_;
  // How many states the transitions so far lead to, with state 0.
  uint32_t reached_ = 1;
};

std::string read_all(InputFile& file) {
  constexpr size_t kChunkBytes = 1U << 16U;
  std::string bytes;
  for (size_t got = kChunkBytes; got == kChunkBytes;) {
    if (bytes.size() >= kMaxFileBytes) {
      throw InputError(file.name() + ": a graph file may hold at most 2 GiB");
    }
    const size_t before = bytes.size();
    bytes.resize(before + kChunkBytes);
    got = file.read(bytes.data() + before, kChunkBytes);
    bytes.resize(before + got);
  }
  return bytes;
}

}  // namespace

// Without the line ending, so that a file whose endings were changed is refused as a graph.
bool is_graph_file(InputFile& file) {
  const std::string_view name = kMagic.substr(0, kMagic.size() - 2);
  return file.peek(name.size()).starts_with(name);
}

Graph read_graph(InputFile& file) {
  if (!is_graph_file(file)) throw InputError(file.name() + ": this is not a graph file");
  const std::string bytes = read_all(file);
  const size_t header_bytes = kMagic.size() + 1;
  if (bytes.starts_with(kMagic) && bytes.size() >= header_bytes &&
      static_cast<uint8_t>(bytes[kMagic.size()]) != kVersion) {
    throw InputError(fmt::format(
        "{}: the graph file has version {}, and this program reads version {}. Make it again with "
        "`met-intercept model`",
        file.name(), static_cast<uint8_t>(bytes[kMagic.size()]), kVersion));
  }
  const std::string_view summed = std::string_view(bytes).substr(0, bytes.size() - kChecksumBytes);
  if (summed.size() < header_bytes || !bytes.ends_with(checksum_of(summed))) {
    throw InputError(file.name() + ": the graph file is cut short or corrupt (wrong checksum)");
  }
  return GraphReader(summed.substr(header_bytes), file.name()).read();
}

void write_graph(const Graph& graph, const std::string& path) {
  Table<Expectation> expectations;
  std::string states;
  put_number(graph.states.size(), states);
  uint32_t reached = 1;
  for (uint32_t state = 0; state < graph.states.size(); ++state) {
    put_number(expectations.number_of(graph.states[state]), states);
    put_number(graph.transitions_from(state).size(), states);
    for (const Transition& transition : graph.transitions_from(state)) {
      put_number(transition.event, states);
      put_number(reached - transition.target, states);
      if (transition.target == reached) ++reached;
    }
  }

  Table<Value> values;
  std::string expected;
  put_number(expectations.entries.size(), expected);
  for (const Expectation* entry : expectations.entries) {
    put_number((entry->quiet ? kQuiet : 0) | (entry->converged ? kConverged : 0), expected);
    put_number(entry->states.size(), expected);
    for (const Value* state : entry->states) {
      put_number(state == nullptr ? 0 : values.number_of(state) + 1, expected);
    }
  }

  std::string bytes(kMagic);
  put_number(kVersion, bytes);
  put_number(graph.nodes, bytes);
  put_number(graph.events.size(), bytes);
  for (const Event* event : graph.events) put_json(event_to_value(*event), bytes);
  put_number(values.entries.size(), bytes);
  for (const Value* value : values.entries) put_json(*value, bytes);
  bytes += expected;
  bytes += states;
  bytes += checksum_of(bytes);
  write_file(path, bytes);
}

}  // namespace met
