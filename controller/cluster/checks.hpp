// Compares what happened with what a trace expects, and words the difference.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "cluster/message.hpp"
#include "cluster/verdict.hpp"

namespace met {

// `reply` is nothing if none came in the request's own step.
std::optional<Failure> check_reply(const Request& request, const ClientSettings& client,
                                   std::optional<std::string_view> reply);
std::optional<Failure> check_quiet(const std::deque<Message>& pending);

Failure missing_message(const Delivery& delivery, const std::deque<Message>& pending);
Failure wrong_state(int node, const Value& expected, const Value& actual);
Failure divergence(int node, const Value& first_state, const Value& state);

}  // namespace met
