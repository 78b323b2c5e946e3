#pragma once

#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace met {

// Takes a safe line about what could not be done as asked, perhaps many times.
using Warn = std::function<void(const std::string&)>;

// Passes each distinct warning on once, from any thread.
class Warnings {
 public:
  // By default to standard error.
  explicit Warnings(Warn show = print) : show_(std::move(show)) {}

  [[nodiscard]] Warn sink();
  [[nodiscard]] std::vector<std::string> all() const;

  static void print(const std::string& warning);

 private:
  Warn show_;
  mutable std::mutex mutex_;
  std::set<std::string> seen_;
};

}  // namespace met
