// All that commands work on, and how they tell what happened.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "debugger/arguments.hpp"
#include "debugger/exposed_ports.hpp"
#include "debugger/file_watch.hpp"
#include "debugger/screen.hpp"
#include "debugger/session.hpp"
#include "system/wrapped.hpp"

namespace met {

// How the system was given.
struct Origin {
  // The values of --set.
  std::vector<std::string> overrides;
  // These two are for `wrap`. Paths in its commands are absolute.
  std::optional<WrapOptions> wrap;
  std::optional<FileWatch> files;
};

// Holds the session with all that the prompt has around it. Commands get nothing else.
class DebugContext {
 public:
  // Starts the nodes.
  DebugContext(Screen& screen, Cluster& cluster, Trace trace, Origin origin);

  Screen& screen;
  Cluster& cluster;
  Origin origin;
  ExposedPorts exposed;
  Session session;
  // Nodes whose hang timer is off.
  std::set<int> held;
  bool has_had_command = false;
  bool has_quit = false;
  // Whether a failure has been told, even one that was undone since.
  bool has_failed = false;

  [[nodiscard]] int node_in(Arguments& arguments) const;
  // Its index among the pending ones.
  [[nodiscard]] size_t message_in(Arguments& arguments) const;
  // The rest of the line, where quotes mean nothing and so there can be no comment. Warns of what
  // looks like one.
  std::string free_text_in(Arguments& arguments, std::string_view what);
  [[nodiscard]] bool is_running(int node) const;
  // Throws InputError if the node has no inspection, and Failed.
  std::shared_ptr<const State> state_of(int node);
  [[nodiscard]] bool can_inspect(int node) const { return !cluster.plan(node).inspect.empty(); }

  void greet();
  // Replies, the nodes' news and any failure.
  void tell(const Effects& effects);
  // The same, and then the messages that the step has left.
  void tell_all(const Effects& effects);
  void tell_failure(const Failure& failure);
  // Lists those with an id above `after`, for a person. A script gets the count alone.
  void tell_pending(int after = 0);
  // Nodes that have ended and, under `wrap`, what nodes have printed, since this was last called.
  void tell_news();
  void skip_old_output();

  [[nodiscard]] std::string message_row(size_t index) const;
  // Turns the node's hang timer off, and tells how to attach to it.
  void hold(int node);
  // Under `wrap`, while the nodes still run.
  void note_written_files();

 private:
  void tell_incidents(const std::vector<Incident>& incidents);
  void tell_output(int node);

  std::vector<int64_t> log_offsets_;
  std::vector<bool> was_running_;
};

// "1.25s".
std::string shown_time(int64_t time_ns);

}  // namespace met
