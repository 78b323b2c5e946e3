#include "kernel/faults/incidents.hpp"

#include "kernel/outputs.hpp"

namespace met::kernel {

void report_incident(Incident incident, std::string_view text) {
  if (incident.thread == 0) incident.thread = current_thread().id;
  emit_with_bytes(Output::kIncident, incident, text);
}

void stop_at(long call, channel::CallKind kind, bool is_after, std::string_view file) {
  report_incident({.kind = Incident::Kind::kStopped,
                   .is_after = is_after,
                   .call = static_cast<int32_t>(call),
                   .call_kind = kind},
                  file);
  for (;;) await_controller([] { return false; });
}

}  // namespace met::kernel
