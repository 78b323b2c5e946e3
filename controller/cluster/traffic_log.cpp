#include "cluster/traffic_log.hpp"

#include <fmt/core.h>

#include <array>

#include "cluster/listeners.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using channel::Input;
using channel::Output;

constexpr std::array kInputNames{"",       "wake",     "accept", "connected", "refused",
                                 "read",   "finish",   "reset",  "credit",    "clock",
                                 "rewind", "datagram", "faults"};
constexpr std::array kOutputNames{"",        "idle",  "listen", "unlisten", "connect",     "write",
                                  "finish",  "close", "reset",  "consumed", "unsupported", "fatal",
                                  "datagram"};

std::string quoted(std::string_view bytes, size_t max_bytes) {
  return fmt::format(" \"{}\"", printable(bytes, max_bytes));
}

std::string routed(std::string_view payload) {
  const auto route = payload_as<channel::Route>(payload);
  return fmt::format(" {} with {}", to_string(route.local), to_string(route.remote));
}

std::string detail_of(const NodeInput& input) {
  switch (input.kind) {
    case Input::kAccept:
    case Input::kConnected: return routed(input.payload);
    case Input::kData: return quoted(input.payload, SIZE_MAX);
    case Input::kDatagram:
      return routed(input.payload) + quoted(input.payload.substr(sizeof(channel::Route)), SIZE_MAX);
    default: return "";
  }
}

std::string detail_of(const NodeOutput& output, size_t max_bytes) {
  switch (output.kind) {
    case Output::kListen:
    case Output::kUnlisten: return " " + to_string(payload_as<channel::Address>(output.payload));
    case Output::kConnect: return routed(output.payload);
    case Output::kData: return quoted(output.payload, max_bytes);
    case Output::kDatagram:
      return routed(output.payload) +
             quoted(output.payload.substr(sizeof(channel::Route)), max_bytes);
    default: return "";
  }
}

}  // namespace

std::string describe_outputs(std::string_view outputs, std::string_view indent, size_t max_bytes) {
  std::string text;
  for_each_output(outputs, [&](const NodeOutput& output) {
    text += fmt::format("{}{} #{}{}\n", indent, kOutputNames.at(static_cast<size_t>(output.kind)),
                        output.connection, detail_of(output, max_bytes));
  });
  return text;
}

std::string describe_step(std::string_view outputs, int64_t deadline_ns, std::string_view indent) {
  return fmt::format(
      "{}{}{}\n", describe_outputs(outputs, indent, SIZE_MAX), indent,
      deadline_ns == channel::kNever ? "waits" : "sleeps until " + format_duration(deadline_ns));
}

void TrafficLog::on_step(int node, int /*cause*/, const NodeInput& input,
                         std::string_view outputs) {
  constexpr size_t kFlushBytes = size_t{1} << 16;
  unwritten_ +=
      fmt::format("node {}: {} #{}{}\n", node, kInputNames.at(static_cast<size_t>(input.kind)),
                  input.connection, detail_of(input));
  unwritten_ += describe_outputs(outputs, "  ", SIZE_MAX);
  if (unwritten_.size() < kFlushBytes) return;
  file_.write(unwritten_);
  unwritten_.clear();
}

void TrafficLog::commit() {
  file_.write(unwritten_);
  file_.commit();
}

}  // namespace met
