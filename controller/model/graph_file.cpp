// The graph file, described in docs/model-formats.md.
#include <fmt/core.h>

#include <utility>

#include "model/graph.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/flat_map.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

// The first byte is no text, and the last two show a change of line endings.
constexpr std::string_view kMagic = "\x89met-graph\r\n";
constexpr uint64_t kGraphVersion = 1;
constexpr size_t kChecksumBytes = 8;
// As for any JSON document.
constexpr size_t kMaxTextBytes = size_t{256} << 20U;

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

std::string checksum_bytes(uint64_t hash) {
  std::string checksum;
  for (; checksum.size() < kChecksumBytes; hash >>= 8U) {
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

// Takes a file piece by piece, so that one that is no graph is refused before it fills memory.
class SummedBytes {
 public:
  explicit SummedBytes(InputFile& file) : file_(file) {}

  // Nothing at the end.
  std::optional<char> next() {
    if (at_ == piece_.size()) {
      sum_.add(std::string_view(piece_).substr(summed_));
      piece_.resize(kPieceBytes);
      piece_.resize(file_.read(piece_.data(), piece_.size()));
      at_ = summed_ = 0;
    }
    return at_ < piece_.size() ? std::optional(piece_[at_++]) : std::nullopt;
  }

  // Of all that next() has given.
  uint64_t sum() {
    sum_.add(std::string_view(piece_).substr(summed_, at_ - summed_));
    summed_ = at_;
    return sum_.value();
  }

 private:
  static constexpr size_t kPieceBytes = size_t{1} << 16U;

  InputFile& file_;
  RunningDigest sum_;
  std::string piece_;
  size_t at_ = 0;
  size_t summed_ = 0;
};

class GraphReader {
 public:
  explicit GraphReader(InputFile& file)
      : bytes_(file),
        name_(file.name()),
        origin_(name_ + ": the graph file is cut short or corrupt") {}

  Graph read() {
    read_header();
    graph_.storage = storage_;
    graph_.nodes = static_cast<int>(number_below(kMaxNodes + 1));
    for (uint64_t left = count(); left > 0; --left) read_event();
    for (uint64_t left = count(); left > 0; --left) values_.push_back(storage_->add_state(json()));
    for (uint64_t left = count(); left > 0; --left) read_expectation();
    const uint64_t states = count();
    graph_.first_transition.push_back(0);
    while (graph_.states.size() < states) read_state();
    require(states == reached_, "its states do not add up");
    const std::string checksum = checksum_bytes(bytes_.sum());
    require(text(kChecksumBytes) == checksum, "wrong checksum");
    require(!bytes_.next(), "more follows its end");
    return std::move(graph_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{} ({})", origin_, problem));
  }

  void require(bool sound, const char* problem) const {
    if (!sound) fail(problem);
  }

  char byte() {
    const auto next = bytes_.next();
    if (!next) fail("it ends too soon");
    return *next;
  }

  std::string text(size_t length) {
    std::string bytes;
    while (bytes.size() < length) bytes += byte();
    return bytes;
  }

  uint64_t number() {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      require(shift < 63, "a number is too long");
      const auto bits = static_cast<uint8_t>(byte());
      number |= uint64_t{bits & 0x7fU} << shift;
      if (bits < 0x80) return number;
    }
  }

  uint64_t number_below(uint64_t bound) {
    const uint64_t found = number();
    require(found < bound, "a number is out of range");
    return found;
  }

  // `held` is how many of the kind there are already.
  uint64_t count(size_t held = 0) {
    const uint64_t found = number();
    if (found > kMaxGraphCount - held)
      fail("a count is over the limit of " + with_commas(kMaxGraphCount));
    return found;
  }

  Value json() {
    const uint64_t length = number();
    require(length <= kMaxTextBytes, "a text is over the limit of 256 MiB");
    return parse_json(text(length), origin_);
  }

  void read_header() {
    require(text(kMagic.size()) == kMagic, "its line ends were changed");
    const uint64_t version = number();
    if (version == kGraphVersion) return;
    throw InputError(fmt::format(
        "{}: the graph file has version {}, and this program reads version {}. Make it again with "
        "`met-intercept model`",
        name_, version, kGraphVersion));
  }

  void read_event() {
    Event event = event_from_value(json(), origin_);
    require(graph_.nodes == 0 || highest_node(event) <= graph_.nodes, "an event's node is missing");
    graph_.events.push_back(storage_->add(std::move(event)));
  }

  void read_expectation() {
    const uint64_t flags = number_below((kQuiet | kConverged) + 1);
    Expectation expected{.quiet = (flags & kQuiet) != 0, .converged = (flags & kConverged) != 0};
    expected.states.resize(number_below((graph_.nodes == 0 ? kMaxNodes : graph_.nodes) + 1));
    // Zeros, as a damaged file has them, would otherwise read as any number of these.
    const bool is_blank = flags == 0 && expected.states.empty();
    require(!is_blank || !std::exchange(has_blank_, true), "an expectation stands twice");
    for (const Value*& state : expected.states) {
      const uint64_t number = number_below(values_.size() + 1);
      state = number == 0 ? nullptr : values_[number - 1];
    }
    expectations_.push_back(storage_->add(std::move(expected)));
  }

  void read_state() {
    require(graph_.states.size() < reached_, "no transition leads to a state");
    graph_.states.push_back(expectations_[number_below(expectations_.size())]);
    for (uint64_t left = count(graph_.transitions.size()); left > 0; --left) {
      const auto event = static_cast<uint32_t>(number_below(graph_.events.size()));
      const auto back = static_cast<uint32_t>(number_below(reached_ + 1));
      graph_.transitions.push_back({.event = event, .target = reached_ - back});
      if (back == 0) ++reached_;
    }
    graph_.first_transition.push_back(graph_.transitions.size());
  }

  SummedBytes bytes_;
  std::string name_;
  // How every complaint about the content starts.
  std::string origin_;
  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  Graph graph_;
  std::vector<const Value*> values_;
  std::vector<const Expectation*> expectations_;
  bool has_blank_ = false;
  // How many states the transitions so far lead to, with state 0.
  uint32_t reached_ = 1;
};

}  // namespace

// Without the line ending, so that a file whose endings were changed is refused as a graph.
bool is_graph_file(InputFile& file) {
  const std::string_view name = kMagic.substr(0, kMagic.size() - 2);
  return file.peek(name.size()).starts_with(name);
}

Graph read_graph(InputFile& file) {
  if (!is_graph_file(file)) throw InputError(file.name() + ": this is not a graph file");
  return GraphReader(file).read();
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
  put_number(kGraphVersion, bytes);
  put_number(graph.nodes, bytes);
  put_number(graph.events.size(), bytes);
  for (const Event* event : graph.events) put_json(event_to_value(*event), bytes);
  put_number(values.entries.size(), bytes);
  for (const Value* value : values.entries) put_json(*value, bytes);
  bytes += expected;
  bytes += states;
  bytes += checksum_bytes(hash_bytes(bytes));
  write_file(path, bytes);
}

}  // namespace met
