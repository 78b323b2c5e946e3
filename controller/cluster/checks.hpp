// Compares what happened with what a trace expects, and words the difference.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "cluster/message.hpp"
#include "trace/verdict.hpp"

namespace met {

// `reply` is nothing if none came in the request's own step.
std::optional<Failure> check_reply(const Request& request, const ClientSettings& client,
                                   std::optional<std::string_view> reply);
std::optional<Failure> check_state(int node, const std::vector<Condition>& conditions,
                                   const Value& state);
std::optional<Failure> check_quiet(const std::deque<Message>& pending);

// `delivery` is the event's own selection.
Failure missing_message(const Event& event, const Delivery& delivery,
                        const std::deque<Message>& pending);
Failure wrong_state(int node, const Value& expected, const Value& actual);
Failure divergence(int first_node, const Value& first_state, int node, const Value& state);

}  // namespace met
