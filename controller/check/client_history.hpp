// What clients asked and were told, as docs/exploring.md describes it for a checker program.
#pragma once

#include <cstdint>
#include <string_view>

#include "system/plan.hpp"

namespace met {

// Times count from the start of the trace.
class ClientHistory {
 public:
  void clear() { entries_.clear(); }
  // `words` are a request's.
  void add_event(const Event& event, const RequestWords& words, int64_t time_ns);
  void add_reply(const Request& request, const ClientSettings& client, std::string_view reply,
                 int64_t time_ns);

  [[nodiscard]] const Value::Array& entries() const { return entries_; }

 private:
  Value::Array entries_;
};

}  // namespace met
