// A family of requests, as one entry of the "explore" section's "requests" describes it.
//
// Variables are filled in when it is read. What is left depends only on the request's number, its
// node, that node's state and the earlier requests, so equal schedules get equal requests.
// request_pattern.cpp makes them, for `all_requests` and `some_request` of moves.hpp.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "trace/trace.hpp"

namespace met {

// What ${request}, ${earlier}, ${node} and ${length} stand for in one word.
struct RequestNumbers {
  int request = 0;
  int earlier = 0;
  int node = 0;
  int length = 0;
};

// Such as ${request - 1}: a constant, and how often each of the four is added.
struct RequestSum {
  [[nodiscard]] bool can_overflow() const;
  // Assumes that it cannot overflow.
  [[nodiscard]] int64_t fill(const RequestNumbers& numbers) const;

  int64_t constant = 0;
  int64_t requests = 0;
  int64_t earliers = 0;
  int64_t nodes = 0;
  int64_t lengths = 0;
};

// Such as "key-${earlier}". With ${earlier}, it stands for one text for each earlier request.
struct RequestText {
  struct Part {
    std::string before;
    RequestSum sum;
  };

  [[nodiscard]] std::string fill(const RequestNumbers& numbers) const;

  std::vector<Part> parts;
  std::string end;
  // A value has made it look like an HTTP header, which it must not become.
  bool is_http_body = false;
};

// The integers from one sum to another, both included. A lone sum is the range from itself to
// itself, and only such a range may have ${earlier}.
struct RequestRange {
  RequestSum from;
  RequestSum to;
};

using RequestChoice = std::variant<Value, RequestText, RequestRange>;

struct RequestPattern {
  // With the action and the expectations, but no number, node, arguments or words.
  Request base;
  // As the system file has it, for the counts.
  std::string name;
  // For each argument or word, what it may be.
  std::vector<std::vector<RequestChoice>> choices;
  std::vector<int> nodes;
  // Those of them whose clients speak HTTP.
  std::vector<int> http_nodes;
  // It uses ${request}, which later requests can then refer to as ${earlier}.
  bool gives_name = false;
  // How often it is drawn, beside the others.
  int weight = 1;
  // Which of the scope's roles its node must have, from 1, or 0.
  int role = 0;
  // The place in its node's state that ${length} measures.
  std::optional<Pointer> length;
};

}  // namespace met
