// Messages that the controller holds, and which of them an event selects.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "system/system.hpp"
#include "trace/trace.hpp"
#include "trace/verdict.hpp"

namespace met {

// All that selection needs to know of a message, apart from its bytes.
struct Envelope {
  int from = 0;
  int to = 0;
  // The request that led to it, or 0 for set-up and timers.
  int cause = 0;
  // One direction of one connection.
  uint32_t link = 0;
  // It cannot overtake an older message of its link.
  bool ordered = false;
  // A partition is in its way, or its receiver is paused.
  bool stalled = false;
  // Its link ignores leftovers, so the nodes are quiet though it is pending.
  bool may_be_left = false;
};

struct Message : Envelope {
  enum class Kind : uint8_t { kData, kFinish, kReset, kDatagram };

  // From 1, in the order of sending since the reset.
  int id = 0;
  Kind kind = Kind::kData;
  std::string bytes;
  const LinkRule* rule = nullptr;
  // A datagram's addresses, as its receiver is to see them.
  std::string route;
  // When it arrives, if time passes with messages delivered.
  int64_t due_ns = 0;
  // Its vector clock, by node from 0. Empty unless some link is causal.
  std::vector<uint32_t> past;
};

// Its content on one safe line, decoded where its framing tells how.
std::string describe_content(const Message& message, size_t max_bytes = 100);
// The same for the prompt, which also guesses at what a burst holds.
std::string summary_of(const Message& message, size_t max_bytes);
// With its id, sender, receiver and cause.
std::string describe(const Message& message);

// Whole lines about the first few.
std::string list_pending(const std::deque<Message>& pending);

// Whether the real network could lose or repeat it, or the system file says to assume so.
bool may_be_lost(const Message& message);

// Says why the event selects no message. `delivery` is the event's own selection.
Failure missing_message(const Event& event, const Delivery& delivery,
                        const std::deque<Message>& pending);

inline bool matches_envelope(const Delivery& delivery, const Envelope& envelope) {
  // With no branch, as which of them fails cannot be predicted.
  const auto differs = [](int wanted, int actual) {
    return static_cast<unsigned>(wanted != 0) & static_cast<unsigned>(wanted != actual);
  };
  return (differs(delivery.cause, envelope.cause) | differs(delivery.to, envelope.to) |
          differs(delivery.from, envelope.from)) == 0;
}

// Shared histories have no causal links, so only whole messages can have such an order.
inline bool led_to(const Envelope& /*older*/, const Envelope& /*later*/) { return false; }
inline bool led_to(const Message& older, const Message& later) {
  return !older.past.empty() && older.rule->causal && later.rule->causal && older.to == later.to &&
         older.past[older.from - 1] <= later.past[older.from - 1];
}

// The older message that must be delivered first, if any. `pending` is in the order of sending.
template <typename Envelopes>
std::optional<size_t> blocker_of(const Envelopes& pending, size_t index) {
  for (size_t older = 0; pending[index].ordered && older < index; ++older) {
    if (pending[older].link == pending[index].link || led_to(pending[older], pending[index])) {
      return older;
    }
  }
  return std::nullopt;
}

template <typename Envelopes>
bool is_free(const Envelopes& pending, size_t index) {
  return !pending[index].stalled && !blocker_of(pending, index);
}

// What has no id is never the exact message that a delivery names.
inline int id_of(const Envelope& /*envelope*/) { return 0; }
inline int id_of(const Message& message) { return message.id; }

// The oldest, or nth, message from `first` on that matches and is free to go.
template <typename Envelopes, typename BytesOf>
inline std::optional<size_t> select_message(const Envelopes& pending, const Delivery& delivery,
                                            BytesOf bytes_of, size_t first = 0) {
  int passed = 0;
  for (size_t i = first; i < pending.size(); ++i) {
    if (matches_envelope(delivery, pending[i]) &&
        (delivery.message == 0 || delivery.message == id_of(pending[i])) &&
        (delivery.containing.empty() ||
         bytes_of(pending[i]).find(delivery.containing) != std::string::npos) &&
        is_free(pending, i) && ++passed >= delivery.nth) {
      return i;
    }
  }
  return std::nullopt;
}

inline std::optional<size_t> select_message(const std::deque<Message>& pending,
                                            const Delivery& delivery) {
  return select_message(pending, delivery,
                        [](const Message& message) -> std::string_view { return message.bytes; });
}

// Selects just this message, which must be free to go. Unlike its id, that still fits when
// unrelated events are taken out of the trace.
template <typename Envelopes>
Delivery selection_of(const Envelopes& pending, size_t index) {
  const Envelope& wanted = pending[index];
  Delivery selection{.cause = wanted.cause, .from = wanted.from, .to = wanted.to};
  for (size_t older = 0; older < index; ++older) {
    if (matches_envelope(selection, pending[older]) && is_free(pending, older)) ++selection.nth;
  }
  return selection;
}

}  // namespace met
