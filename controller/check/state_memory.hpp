// Conditions that compare a node's state with other nodes' or with earlier ones.
#pragma once

#include <map>
#include <string>

#include "trace/condition.hpp"

namespace met {

// Keeps what each such condition has seen, under the condition's name.
class StateMemory {
 public:
  void clear() { seen_.clear(); }

  // Holds the state to what has been seen, and adds it to that. `life` counts the node's restarts.
  ConditionResult evaluate(const Condition& condition, int node, int life, const Value& state);

 private:
  struct Seen {
    Value value;
    int node = 0;
    int life = 0;
  };

  std::map<std::string, std::map<std::string, Seen>> seen_;
};

}  // namespace met
