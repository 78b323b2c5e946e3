// What clients asked and were told, for the checks that outlast a request's own step.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cluster/deployment.hpp"

namespace met {

class ClientHistory {
 public:
  // With `keeps_entries` off, it only waits for the replies that have conditions.
  ClientHistory(const std::vector<NodePlan>& plans, bool keeps_entries)
      : plans_(plans), keeps_entries_(keeps_entries) {}

  void start(int64_t now_ns);
  [[nodiscard]] bool keeps_entries() const { return keeps_entries_; }
  [[nodiscard]] bool is_active() const { return keeps_entries_ || !waiting_.empty(); }

  // Ahead of the event's step. `words` are a request's.
  void add_event(const Event& event, const RequestWords& words, int64_t now_ns);
  // After a request's own step.
  void add_outcome(const Request& request, const std::optional<std::string>& reply, int64_t now_ns);
  // Takes the replies to requests that still wait. Throws Failed if one breaks its conditions.
  void add_late(const std::vector<Reply>& replies);

  // As docs/exploring.md describes them.
  [[nodiscard]] const Value::Array& entries() const { return entries_; }

 private:
  void add_reply(const Request& request, const std::string& reply, int64_t now_ns);

  const std::vector<NodePlan>& plans_;
  bool keeps_entries_;
  int64_t start_ns_ = 0;
  Value::Array entries_;
  std::map<int, Request> waiting_;
};

}  // namespace met
