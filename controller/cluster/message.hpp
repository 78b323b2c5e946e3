// Messages that the controller holds, and which of them an event selects.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "system/system.hpp"
#include "trace/trace.hpp"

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
};

// Its content on one safe line, decoded where its framing tells how.
std::string describe_content(const Message& message, size_t max_bytes = 100);
// With its id, sender, receiver and cause.
std::string describe(const Message& message);

inline bool matches_envelope(const Delivery& delivery, const Envelope& envelope) {
  return (delivery.cause == 0 || delivery.cause == envelope.cause) &&
         (delivery.to == 0 || delivery.to == envelope.to) &&
         (delivery.from == 0 || delivery.from == envelope.from);
}

// The older message that must be delivered first, if any. `pending` is in the order of sending.
template <typename Envelopes>
std::optional<size_t> blocker_of(const Envelopes& pending, size_t index) {
  for (size_t older = 0; pending[index].ordered && older < index; ++older) {
    if (pending[older].link == pending[index].link) return older;
  }
  return std::nullopt;
}

// The oldest message from `first` on that matches and is free to go.
template <typename Envelopes, typename BytesOf>
std::optional<size_t> select_message(const Envelopes& pending, const Delivery& delivery,
                                     BytesOf bytes_of, size_t first = 0) {
  for (size_t i = first; i < pending.size(); ++i) {
    if (matches_envelope(delivery, pending[i]) &&
        (delivery.containing.empty() ||
         bytes_of(pending[i]).find(delivery.containing) != std::string::npos) &&
        !blocker_of(pending, i)) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace met
