// The one form of a schedule that every driver produces and `Cluster` applies.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "support/dates.hpp"
#include "support/line_pattern.hpp"
#include "trace/condition.hpp"
#include "trace/fault_details.hpp"
#include "trace/value.hpp"

namespace met {

inline constexpr int kMaxNodes = 250;

// A client's request: a model's action or a workload's operation, which the system file maps, or
// else literal words.
struct Request {
  // From 1, and unique in a trace. Messages remember it as their cause.
  int number = 0;
  int node = 0;
  std::string action;
  Value::Array arguments;
  std::vector<std::string> words;
  // Such as "write". Only a read has no value, and an administrative operation has no key.
  std::string operation;
  std::string key;
  Value value;
  // Whose own connection it goes on. Without a name it takes any that waits for no reply.
  std::string client;
  // Which of an exploration's patterns made it, from 1. No part of a trace file.
  int pattern = 0;
  // What must come of it, where the trace says.
  std::optional<bool> accepted;
  std::optional<Value> reply;
  // These hold for its reply whenever that comes.
  std::vector<Condition> reply_must;
};

// Delivers the oldest pending message that matches. 0 and "" match any.
struct Delivery {
  int cause = 0;
  int from = 0;
  int to = 0;
  std::string containing;
  // In place of the oldest: which of those that match, from 1.
  int nth = 1;
  // The id of one exact message.
  int message = 0;
};

// Delivers in order until nothing is pending. The clock stands still.
struct Settle {};

// Moves the clock from deadline to deadline.
struct PassTime {
  int64_t duration_ns = 0;
  // Whether messages are delivered in order meanwhile, or held.
  bool delivering = false;
};

// Changes nothing: a model's internal step, or a place for an expectation.
struct Check {};

// Something that goes wrong, or its repair. docs/formats.md says what each does.
struct Fault {
  enum class Kind : uint8_t {
    kDrop,
    kDuplicate,
    kReset,
    kPartition,
    kHeal,
    kCrash,
    kRestart,
    kPause,
    kResume,
    kSkew,
    kPowerLoss,
    kSlowDisk,
    kStalledDisk,
    kFullDisk,
    kFailedSync,
    kRepairDisk,
    kThreadOrder,
    kUsualOrder,
  };

  Kind kind = Kind::kHeal;
  // The message to drop or duplicate.
  Delivery selection;
  // The node that it strikes, or one end of a reset. It is 0 if there are several.
  int node = 0;
  // A reset's other end, and which of their connections by age, from 1; 0 is all.
  int peer = 0;
  int connection = 0;
  // The sides of a partition. An empty `to` is all other nodes.
  std::vector<int> from;
  std::vector<int> to;
  bool one_way = false;
  // Negative for a clock that falls behind.
  int64_t skew_ns = 0;
  // Those several, sorted. With none, and no `node`, a fault of nodes strikes all.
  std::vector<int> nodes;
  // A crash or a power loss that has one waits for that call of its node.
  std::optional<CrashPoint> point;
  Keeping keeping;
  // How long a sync takes on a slow disk.
  int64_t sync_ns = 0;
  ThreadOrder order;

  // The rest is an exploration's, and no part of a trace file. The role that its node must have,
  // from 1, and whether a random search may move it inside a step or have it keep some changes.
  int role = 0;
  bool may_fall_in_step = false;
  bool may_keep = false;
};

// Whether it is one of the faults that name the nodes which they strike, and nothing else.
bool strikes_nodes(Fault::Kind kind);
// Of such a fault. Any other has none.
std::vector<int> nodes_of(const Fault& fault, int node_count);
// They must be sorted, and not none.
void set_nodes(Fault& fault, std::vector<int> nodes);

// Whether it is a crash or a power loss, now or at a point.
bool ends_node(const Fault& fault);
// Whether it is a state of a node's disk or threads, which lasts until it is repaired.
bool slows_or_fails_calls(const Fault& fault);
// Whether it does nothing until its node makes some call.
bool waits_for_call(const Fault& fault);
DiskUse disk_use_of(const Fault& fault);

// Whether the node is on a partition's other side.
bool is_across(const Fault& partition, int node);

// Starts the nodes with this seed in place of the system file's. Only a first step can.
struct Start {
  uint64_t seed = 0;
  // Their calendars differ a little. Programs that seed themselves from the time, as etcd does,
  // would otherwise all draw alike.
  bool clocks_differ = false;

  friend bool operator==(const Start&, const Start&) = default;
};

// From now on, while time passes, a message arrives this long after it was sent. Each link has
// a latency of its own in this range, which the nodes' seed picks.
struct Latency {
  int64_t least_ns = 0;
  int64_t most_ns = 0;
};

// Lets time pass, with no latency, until the workload is served and the nodes are as it says.
struct Recover {
  int64_t within_ns = 0;
  // The rest is as in an expectation. With `inspect`, the nodes need only give a state.
  bool converged = false;
  std::vector<Condition> state_must;
  std::vector<int> among;
  bool inspect = false;
};

inline bool looks_at_states(const Recover& recover) {
  return recover.converged || !recover.state_must.empty() || recover.inspect;
}

using Event =
    std::variant<Request, Delivery, Settle, PassTime, Check, Fault, Start, Latency, Recover>;

// The highest node that the event names, or 0.
int highest_node(const Event& event);

// In plain words, such as "request 1 at node 2: Add 10".
std::string describe(const Event& event);
// What it asks for, such as "Add 10". Not safe to print.
std::string content_of(const Request& request);

// All that a request's client has been sent so far, apart from a reply in its own step.
struct LaterReplies {
  int request = 0;
  Value::Array replies;
};

// What must hold after a step.
struct Expectation {
  // By node, from 0. A null or missing one is not checked.
  std::vector<const Value*> states;
  // No message is pending.
  bool quiet = false;
  // All nodes are in the same state.
  bool converged = false;
  // So are any two that have received the same messages.
  bool agree = false;
  std::vector<Condition> state_must;
  // The system file's checker accepts the history so far.
  bool checker = false;
  // The nodes that the last four look at, sorted; empty for all. Those that are down or paused are
  // left out.
  std::vector<int> among;
  std::vector<LaterReplies> later_replies;
  // The outcomes of the operations so far are ones that the workload's kind allows.
  bool history = false;
  // No line of a node's log so far has any of these.
  std::vector<LinePattern> log_lacks;
  // Compares nothing, but inspects the nodes, as the search that made the trace did.
  bool inspect = false;
  // It holds for the rest of the trace too: `state_must` after each step that a node takes, and the
  // others after each event. It can only have that, `checker`, `log_lacks` and `inspect`.
  bool from_now_on = false;
};

inline bool is_among(const Expectation& expected, int node) {
  return expected.among.empty() || std::ranges::count(expected.among, node) != 0;
}

struct Step {
  const Event* event = nullptr;
  // Null where nothing is expected.
  const Expectation* expected = nullptr;
};

// Owns what steps point to. Millions of traces share a few hundred events and states, so readers
// store each once, and an address stands for its content for as long as the storage lives.
// Entries never move or change, so other threads may read them while more are added.
class TraceStorage {
 public:
  const Event* add(Event event) { return &events_.emplace_back(std::move(event)); }
  const Value* add_state(Value state) { return &states_.emplace_back(std::move(state)); }
  const Expectation* add(Expectation expected) {
    return &expectations_.emplace_back(std::move(expected));
  }

 private:
  std::deque<Event> events_;
  std::deque<Value> states_;
  std::deque<Expectation> expectations_;
};

struct Trace {
  // 0 leaves the number to the system file.
  int nodes = 0;
  std::vector<Step> steps;
  std::shared_ptr<const TraceStorage> storage;
  std::vector<std::string> warnings;
  // Nothing leaves it to the system file.
  std::optional<Date> start_time;
};

DiskUse disk_use_of(const Trace& trace);

// A stream of traces, read by one thread at a time.
class TraceSource {
 public:
  virtual ~TraceSource() = default;
  // Overwrites `trace`; false at the end. Throws InputError.
  virtual bool next(Trace& trace) = 0;
  // From 0 to 1, where it can be known.
  [[nodiscard]] virtual std::optional<double> fraction_read() const { return std::nullopt; }
};

std::unique_ptr<TraceSource> source_of(std::vector<Trace> traces);

}  // namespace met
