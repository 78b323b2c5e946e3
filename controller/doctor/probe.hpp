// One run of a lone program, and all that could be seen of it.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cluster/cluster.hpp"

namespace met {

struct ProbeResult {
  // Where it listened at any time, as "127.0.0.1:7001 (TCP)", in order.
  std::vector<std::string> listeners;
  std::set<int> tcp_ports;
  // Where a client would connect, and the virtual time by which it could.
  std::optional<int> client_port;
  int64_t listening_at_ns = 0;
  // What it answered there to the probe.
  std::string answer;

  // Every step's outputs and next deadline, in safe lines.
  std::string traffic;
  // As Cluster::outside_sources, if this run differs from the one before.
  std::string outside_sources;
  std::string output;
  std::optional<int> wait_status;
  int64_t ended_at_ns = 0;
  uint64_t steps = 0;
};

// Nothing if there is none.
std::optional<std::string> difference_between(const ProbeResult& first, const ProbeResult& second);

// Starts node 1, whose client protocol must be "raw", and waits for it to listen. Sends it `probe`,
// then lets `duration_ns` pass. Throws ControlError, also for a hang.
ProbeResult probe_program(Cluster& cluster, const std::string& probe, int64_t duration_ns,
                          const ProbeResult* before = nullptr);

}  // namespace met
