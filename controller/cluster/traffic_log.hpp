#pragma once

#include <string>

#include "cluster/observer.hpp"
#include "support/files.hpp"

namespace met {

// Writes every input and output of every step to a text file, so that runs can be compared.
class TrafficLog final : public Observer {
 public:
  explicit TrafficLog(const std::string& path) : file_(path) {}

  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override;
  // The file appears only now.
  void commit();

 private:
  AtomicFile file_;
  std::string unwritten_;
};

// One safe line for each output, starting with `indent`.
std::string describe_outputs(std::string_view outputs, std::string_view indent, size_t max_bytes);

// The same in full, and then a line for when the node next wakes by itself.
std::string describe_step(std::string_view outputs, int64_t deadline_ns, std::string_view indent);

}  // namespace met
