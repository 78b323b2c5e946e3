// The "workload" section of a system file, as docs/workloads.md describes it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "system/words.hpp"
#include "trace/condition.hpp"

namespace met {

struct System;

enum class HistoryKind : uint8_t { kRegister, kSet, kCounter };

// How one operation is asked for, and how its reply is read.
struct OperationSettings {
  // Empty for a client program.
  Words request;
  bool uses_value = true;
  // A reply that meets any of these had no effect.
  std::vector<Condition> not_applied;
  // The rest is for a read: where its result is, and what says that the key has none.
  Pointer value;
  std::optional<std::string> absent_text;
  std::vector<Condition> absent_reply;
  std::string place;
};

struct Workload {
  // "write" or "add".
  [[nodiscard]] const char* change() const {
    return kind == HistoryKind::kRegister ? "write" : "add";
  }

  HistoryKind kind = HistoryKind::kRegister;
  bool is_eventual = false;
  int clients = 5;
  int keys = 3;
  int64_t timeout_ns = 1'000'000'000;
  // By name, with the administrative ones.
  std::map<std::string, OperationSettings> operations;
  std::vector<std::string> admin;
  // Sent first on each connection, such as a login.
  std::vector<Words> setup;
  // Empty if the operations have templates.
  Words program;
  // Those that take clients. Empty for all.
  std::vector<int> nodes;
  // The system has recovered only when each of those answers, and not just one.
  bool all_must_answer = false;
};

// Those of the workload's nodes that are among the first `count`.
std::vector<int> nodes_of(const Workload& workload, int count);

// From 1.
std::string key_name(int number);

// Of a system whose nodes have been read. Throws InputError.
Workload read_workload(const Field& section, System& system);

}  // namespace met
