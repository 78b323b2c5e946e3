// What a node did in one step, packed into a string so that it can be compared and stored whole.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "channel/records.hpp"

namespace met {

struct NodeOutput {
  channel::Output kind;
  uint32_t connection;
  std::string_view payload;
};

template <typename Plain>
std::string_view bytes_of(const Plain& plain) {
  return {reinterpret_cast<const char*>(&plain), sizeof plain};
}

class OutputWriter {
 public:
  void clear() { bytes_.clear(); }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

  // Joins data that follows data on the same connection: where writes were cut means nothing.
  void add(const NodeOutput& output) {
    if (bytes_.empty() || output.kind != channel::Output::kData ||
        last_.kind != static_cast<uint32_t>(output.kind) || last_.connection != output.connection) {
      last_ = {static_cast<uint32_t>(output.kind), output.connection, 0};
      last_at_ = bytes_.size();
      bytes_ += bytes_of(last_);
    }
    last_.size += static_cast<uint32_t>(output.payload.size());
    std::memcpy(bytes_.data() + last_at_, &last_, sizeof last_);
    bytes_ += output.payload;
  }

  template <typename Visit>
  friend void for_each_output(std::string_view packed, Visit visit);

 private:
  struct Header {
    uint32_t kind;
    uint32_t connection;
    uint32_t size;
  };

  std::string bytes_;
  Header last_{};
  size_t last_at_ = 0;
};

template <typename Visit>
void for_each_output(std::string_view packed, Visit visit) {
  while (!packed.empty()) {
    OutputWriter::Header header{};
    std::memcpy(&header, packed.data(), sizeof header);
    visit(NodeOutput{static_cast<channel::Output>(header.kind), header.connection,
                     packed.substr(sizeof header, header.size)});
    packed.remove_prefix(sizeof header + header.size);
  }
}

// A payload whose size `Channel` has checked.
template <typename Plain>
Plain payload_as(std::string_view payload) {
  Plain plain{};
  payload.copy(reinterpret_cast<char*>(&plain), sizeof plain);
  return plain;
}

}  // namespace met
