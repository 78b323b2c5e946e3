#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "resp.hpp"
#include "types.hpp"

namespace crdt {

// Turns requests and messages into operations on one replicated value. Knows nothing of sockets.
class Replica {
 public:
  Replica(const Settings& settings, std::unique_ptr<ReplicatedType> type)
      : settings_(settings), type_(std::move(type)) {}

  // Appends the reply. Returns the message for every other replica, which is empty unless the
  // request was an accepted write, and is valid until the next request.
  std::string_view serve(const resp::Words& request, std::string& reply);
  // False if it is no message.
  bool receive(const resp::Words& message);

 private:
  // Why a request is refused; empty if it is not.
  using Refusal = std::string_view;

  bool serve_read(const resp::Words& request, std::string& reply);
  void append_elements(std::string& reply) const;

  Refusal prepare(const resp::Words& request, Operation& operation) const;
  Refusal prepare_insert(std::string_view previous_id, Operation& operation) const;
  Refusal prepare_readd(Operation& operation) const;

  [[nodiscard]] bool is_present(std::string_view id) const {
    return type_->value_of(id).has_value();
  }

  Settings settings_;
  std::unique_ptr<ReplicatedType> type_;
  // Members only so that their memory is used again.
  Json state_;
  std::string message_;
};

}  // namespace crdt
