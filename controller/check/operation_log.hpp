// The history of a workload's operations in one trace.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "check/counter.hpp"
#include "check/history/history_check.hpp"
#include "check/operation_reply.hpp"
#include "trace/verdict.hpp"

namespace met {

// What is known of an operation beyond what a check of the history needs.
struct Invocation {
  Request request;
  // From the start of the trace. The second is of the reply, or of the time that the client gave
  // up.
  int64_t start_ns = 0;
  std::optional<int64_t> end_ns;
  bool was_answered = false;
  OperationResult result;
};

// Turns operations and their replies into a history, and counts them by their outcomes.
//
// It assumes that it is told of starts and replies in the order in which they happened. That order,
// and not the clock, says which operation came before which.
class OperationLog {
 public:
  // Both must outlive it. Only a system with a workload can have operations.
  OperationLog(const System& system, Counter& counter) : system_(system), counter_(counter) {}

  void clear();
  // Its client gives up on any earlier one.
  void invoke(const Request& request, int64_t now_ns);
  // Its node took no connection.
  void note_unsent(int number, int64_t now_ns);
  // Passes over any other request. Throws as `result_of` does.
  void note_reply(int number, const ClientSettings& client, std::string_view reply, int64_t now_ns);
  // Until the next change, the last reads must show all, even under eventual consistency.
  void note_final_reads() { has_final_reads_ = true; }

  // How long a client waits. A program is told of a little less, so that it can say what happened.
  [[nodiscard]] int64_t patience_ns() const;
  [[nodiscard]] const Invocation& invocation(int number) const { return invocations_.at(number); }
  [[nodiscard]] size_t size() const { return invocations_.size(); }
  // Those that have succeeded or failed for certain.
  [[nodiscard]] size_t decided() const { return decided_; }
  [[nodiscard]] bool has_succeeded(const std::string& operation) const;
  [[nodiscard]] bool has_succeeded(int number) const;
  // Of the last one of that name that did not succeed.
  [[nodiscard]] std::string last_error(const std::string& operation) const;

  [[nodiscard]] HistoryResult check() const;
  // Of a result that is invalid.
  [[nodiscard]] Failure failure_of(const HistoryResult& result) const;
  // As `met-intercept check` reads it.
  [[nodiscard]] std::string to_json_lines() const;

 private:
  void complete(Invocation& invocation, OperationResult result, int64_t now_ns);
  [[nodiscard]] bool follows_change(const Operation& read) const;
  [[nodiscard]] std::string row_of(const Operation& operation) const;

  const System& system_;
  Counter& counter_;
  // By the request's number, which an Operation has as its `start_line`.
  std::map<int, Invocation> invocations_;
  std::map<int, size_t> indexes_;
  std::map<std::string, int> last_of_client_;
  std::vector<Operation> history_;
  // Indexes of `history_`: each start, and each end.
  std::vector<size_t> entries_;
  size_t decided_ = 0;
  bool has_final_reads_ = false;
};

}  // namespace met
