// The clients of a simulated run, which never stop.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "explore/simulation/changes.hpp"
#include "explore/simulation/run.hpp"

namespace met {

// Each client has one of the workload's operations open at a time. It stays with a node that serves
// it and leaves one that does not, so it finds a leader without being told of any. The scope's
// requests are sent beside the operations, and nobody waits for those.
//
// Methods that give a bool take moves, and give false if the system failed.
class SteadyClients {
 public:
  enum class Purpose : uint8_t { kAny, kChange, kRecentRead };

  SteadyClients(SimulatedRun& run, Changes& changes);

  [[nodiscard]] int64_t next_action_ns() const;
  // Whether a reply has come, or a connection has broken.
  [[nodiscard]] bool has_news() const;
  // Takes in the news, and sends what is due.
  bool act();
  // Has a client that is free send to that node now: a change, or else a read of what changed last.
  bool visit(int node, Purpose purpose);
  // Does so as often as the mix says, mostly with a read.
  bool chase(int node);
  [[nodiscard]] uint64_t acknowledged_changes() const { return acknowledged_; }

  // Whether a change and a read that were sent after that time have succeeded.
  [[nodiscard]] bool is_served_since(int64_t time_ns) const {
    return !workload_ || (read_ns_ > time_ns && (changed_ns_ > time_ns || only_reads()));
  }
  // The node that last acknowledged a change, or 0.
  [[nodiscard]] int last_server() const { return last_server_; }
  [[nodiscard]] bool is_spent() const;

 private:
  struct Client {
    std::string name;
    int node = 0;
    // When it sends again, or gives up on the open operation.
    int64_t next_ns = 0;
    // The number of that, or 0.
    int open = 0;
    int failures = 0;
    // It sends only for `visit`, so that one is free when all others wait on a node that is gone.
    bool is_on_call = false;
  };

  [[nodiscard]] bool only_reads() const {
    return run_.mix.reads_after_fault && run_.execution.schedule().used.faults != 0;
  }
  void conclude(Client& client);
  void note_acceptance(int node, bool accepts);
  bool send(Client& client, int node, Purpose purpose);
  bool send_request();
  void choose_operation(Request& request, Purpose purpose);
  int some_node();

  SimulatedRun& run_;
  Changes& changes_;
  const std::optional<Workload>& workload_;
  std::vector<int> nodes_;
  std::vector<Client> clients_;
  int64_t next_request_ns_ = kNotPlanned;
  int sent_ = 0;
  // By key: the last value that was written or read, for a cas to expect.
  std::map<std::string, Value> known_;
  // By node: whether it acknowledged the last change that it answered.
  std::map<int, bool> accepts_;
  int last_server_ = 0;
  std::string last_key_;
  uint64_t acknowledged_ = 0;
  uint64_t successes_ = 0;
  // When the last of each that succeeded was sent.
  int64_t changed_ns_ = 0;
  int64_t read_ns_ = 0;
};

}  // namespace met
