#include "protocol/framer.hpp"

#include <fmt/core.h>

#include <utility>

#include "protocol/http_scanner.hpp"
#include "protocol/resp.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// A buffer that one large message has grown beyond this is given back.
constexpr size_t kKeptBufferBytes = size_t{1} << 20;

class BurstScanner final : public Scanner {
 public:
  size_t message_length(std::string_view bytes) override { return bytes.size(); }
};

class LineScanner final : public Scanner {
 public:
  size_t message_length(std::string_view bytes) override {
    const size_t length = bytes.find('\n', searched_) + 1;
    searched_ = length == 0 ? bytes.size() : 0;
    return length;
  }

 private:
  size_t searched_ = 0;
};

class MqttScanner final : public Scanner {
 public:
  size_t message_length(std::string_view bytes) override {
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
};

class LengthScanner final : public Scanner {
 public:
  explicit LengthScanner(const Framing& framing) : framing_(framing) {}

  size_t message_length(std::string_view bytes) override {
    const size_t header = framing_.offset + framing_.width;
    if (bytes.size() < header) return 0;
    uint64_t length = 0;
    for (size_t i = 0; i < framing_.width; ++i) {
      const size_t at = framing_.big_endian ? framing_.offset + i : header - 1 - i;
      length = (length << 8U) | static_cast<unsigned char>(bytes[at]);
    }
    uint64_t total = length;
    if (framing_.counts == Framing::Counts::kRest) total += header;
    if (framing_.counts == Framing::Counts::kField) total += framing_.offset;
    if (length > kMaxMessageBytes || total < header) {
      throw FramingError(fmt::format("the length field says {}", length), bytes);
    }
    return total;
  }

 private:
  Framing framing_;
};

std::unique_ptr<Scanner> scanner_for(const Framing& framing) {
  switch (framing.kind) {
    case Framing::Kind::kBurst: break;
    case Framing::Kind::kResp: return resp_scanner();
    case Framing::Kind::kLines: return std::make_unique<LineScanner>();
    case Framing::Kind::kMqtt: return std::make_unique<MqttScanner>();
    case Framing::Kind::kHttp: return http_scanners().first;
    case Framing::Kind::kLength: return std::make_unique<LengthScanner>(framing);
  }
  return std::make_unique<BurstScanner>();
}

}  // namespace

FramingError::FramingError(std::string_view problem, std::string_view bytes)
    : std::runtime_error(fmt::format(R"({}, in "{}")", problem, printable(bytes, 80))) {}

Framer::Framer(const Framing& framing) : Framer(framing, scanner_for(framing)) {}

Framer::Framer(const Framing& framing, std::unique_ptr<Scanner> scanner)
    : framing_(framing), scanner_(std::move(scanner)) {}

std::pair<Framer, Framer> Framer::for_connection(const Framing& framing) {
  if (framing.kind != Framing::Kind::kHttp) return {Framer(framing), Framer(framing)};
  auto [outward, inward] = http_scanners();
  return {Framer(framing, std::move(outward)), Framer(framing, std::move(inward))};
}

void Framer::append(std::string_view bytes) {
  bytes_.erase(0, start_);
  start_ = 0;
  bytes_ += bytes;
}

std::optional<std::string_view> Framer::next() {
  const std::string_view bytes = std::string_view(bytes_).substr(start_);
  const size_t length = bytes.empty() ? 0 : scanner_->message_length(bytes);
  if ((length == 0 ? bytes.size() : length) > kMaxMessageBytes) {
    throw FramingError(fmt::format("a message is over the limit of {} MB", kMaxMessageBytes >> 20),
                       bytes);
  }
  if (length != 0 && length <= bytes.size()) {
    start_ += length;
    return bytes.substr(0, length);
  }
  if (bytes_.capacity() > kKeptBufferBytes && bytes.size() < bytes_.capacity() / 4) {
    bytes_.erase(0, std::exchange(start_, 0));
    bytes_.shrink_to_fit();
  }
  return std::nullopt;
}

std::string_view Framer::take_rest() {
  scanner_ = scanner_for(framing_);
  return std::string_view(bytes_).substr(std::exchange(start_, bytes_.size()));
}

}  // namespace met
