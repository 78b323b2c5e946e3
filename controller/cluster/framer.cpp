#include "cluster/framer.hpp"

#include <fmt/core.h>

#include <utility>

#include "cluster/http.hpp"
#include "cluster/resp.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Each gives the length that the first message will have, or 0 while that is not known.

size_t mqtt_length(std::string_view bytes) {
  constexpr size_t kMaxLengthBytes = 4;
  size_t rest = 0;
  for (size_t i = 0; i + 1 < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i + 1]);
    rest |= size_t{byte & 0x7fU} << (7 * i);
    if (byte < 0x80) return i + 2 + rest;
    if (i + 1 == kMaxLengthBytes) throw FramingError("an MQTT length is too long", bytes);
  }
  return 0;
}

size_t prefixed_length(const Framing& framing, std::string_view bytes) {
  const size_t header = framing.offset + framing.width;
  if (bytes.size() < header) return 0;
  uint64_t length = 0;
  for (size_t i = 0; i < framing.width; ++i) {
    const size_t at = framing.big_endian ? framing.offset + i : header - 1 - i;
    length = (length << 8U) | static_cast<unsigned char>(bytes[at]);
  }
  uint64_t total = length;
  if (framing.counts == Framing::Counts::kRest) total += header;
  if (framing.counts == Framing::Counts::kField) total += framing.offset;
  if (length > kMaxMessageBytes || total < header) {
    throw FramingError(fmt::format("the length field says {}", length), bytes);
  }
  return total;
}

}  // namespace

FramingError::FramingError(std::string_view problem, std::string_view bytes)
    : std::runtime_error(fmt::format(R"({}, in "{}")", problem, printable(bytes, 80))) {}

Framer::Framer(const Framing& framing) : framing_(framing) {
  if (framing.kind == Framing::Kind::kHttp) http_ = std::make_unique<HttpScanner>();
}

Framer::Framer(Framer&& other) noexcept = default;
Framer& Framer::operator=(Framer&& other) noexcept = default;
Framer::~Framer() = default;

void Framer::append(std::string_view bytes) {
  bytes_.erase(0, start_);
  start_ = 0;
  bytes_ += bytes;
}

size_t Framer::message_length(std::string_view bytes) const {
  switch (framing_.kind) {
    case Framing::Kind::kBurst: return bytes.size();
    case Framing::Kind::kResp: return resp_length(bytes);
    case Framing::Kind::kLines: return bytes.find('\n') + 1;
    case Framing::Kind::kMqtt: return mqtt_length(bytes);
    case Framing::Kind::kHttp: return http_->message_length(bytes);
    case Framing::Kind::kLength: return prefixed_length(framing_, bytes);
  }
  return 0;
}

std::optional<std::string_view> Framer::next() {
  const std::string_view bytes = std::string_view(bytes_).substr(start_);
  const size_t length = bytes.empty() ? 0 : message_length(bytes);
  if (length == 0 || length > bytes.size()) {
    if (bytes.size() > kMaxMessageBytes) throw FramingError("a message is over 1 GB", bytes);
    return std::nullopt;
  }
  start_ += length;
  return bytes.substr(0, length);
}

std::string_view Framer::take_rest() {
  return std::string_view(bytes_).substr(std::exchange(start_, bytes_.size()));
}

}  // namespace met
