// What the faults of one trace have done inside the nodes.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "check/counter.hpp"
#include "cluster/incident.hpp"

namespace met {

// Keeps incidents for a failure to tell, with those that repeat as one. It also counts faults: one
// that waits for a node's call counts as applied only once that call has come.
class Story {
 public:
  struct Entry {
    Incident incident;
    // From 0.
    size_t first_step = 0;
    size_t last_step = 0;
    uint64_t times = 1;
    // Orders the entries by when each last happened.
    uint64_t last_place = 0;
  };

  // `counter` must outlive it.
  explicit Story(Counter& counter) : counter_(counter) {}

  void clear();
  // Of a fault that has been applied, ahead of its incidents.
  void note(const Fault& fault, bool has_effect, int node_count);
  void add(Incident incident, size_t step);

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  // Safe lines under a heading, or nothing.
  [[nodiscard]] std::string text() const;

 private:
  void count(const Incident& incident);

  Counter& counter_;
  std::vector<Entry> entries_;
  // Indexes of those that may repeat, by their text.
  std::map<std::string, size_t> repeating_;
  uint64_t incidents_ = 0;
  // The faults that have not yet met a call, by node and kind.
  std::map<std::pair<int, Fault::Kind>, Counter::Slot> waiting_;
};

}  // namespace met
