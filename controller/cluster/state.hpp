// A node's state, as checks see it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "support/hash.hpp"
#include "trace/trace.hpp"

namespace met {

// What is compared: the ignored parts are gone. Equal states have equal digests.
struct State {
  Value value;
  Digest digest;
};

// The storage that holds an event or state, which lets results be remembered by address. May be
// null.
using Owner = std::shared_ptr<const TraceStorage>;

// Collects the replies of one inspection.
void add_reply(std::string& replies, std::string_view reply);

// The most that the states so far have given a check to look at.
enum class StatesSeen : uint8_t {
  kNone,
  // Empty lists and objects alone.
  kEmpty,
  // The same, and of some state the "ignore" rules have left nothing.
  kIgnored,
  // The same of a state that a trace expects.
  kExpectedIgnored,
  kConstant,
  // Some node has been in two different states.
  kChanging,
};

}  // namespace met
