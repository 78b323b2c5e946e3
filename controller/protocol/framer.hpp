// Cuts a stream of bytes into messages, wherever the writes fell.
#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "system/system.hpp"

namespace met {

inline constexpr size_t kMaxMessageBytes = size_t{256} << 20;

// The bytes do not follow the framing. The message quotes them.
class FramingError : public std::runtime_error {
 public:
  FramingError(std::string_view problem, std::string_view bytes);
};

// Finds the messages of one direction, and remembers how far it has looked.
class Scanner {
 public:
  virtual ~Scanner() = default;
  // `bytes` starts where the last message ended, and holds all that the last call had of this one.
  // Gives the length that it will have, or 0 while that is not known. Throws FramingError.
  virtual size_t message_length(std::string_view bytes) = 0;
  // How many bytes it has looked at that begin no message, such as blank lines in HTTP. They mean
  // nothing to the receiver, and go with the next message.
  [[nodiscard]] virtual size_t padding() const { return 0; }
};

// Holds what one side of a connection has written until it makes whole messages. No byte is lost
// or changed: the messages and the rest, joined, are what was appended.
class Framer {
 public:
  explicit Framer(const Framing& framing);
  // For the two directions of one connection: from the node that opened it, and to that node.
  // They share what they learn, as where an HTTP response ends depends on its request.
  static std::pair<Framer, Framer> for_connection(const Framing& framing);

  void append(std::string_view bytes);
  // The next whole message, valid until the next call. A burst is all that has been appended, so
  // call this when a step has ended. Throws FramingError.
  std::optional<std::string_view> next();
  // What is no whole message, when the stream ends.
  std::string_view take_rest();
  [[nodiscard]] std::string_view unfinished() const {
    return std::string_view(bytes_).substr(start_);
  }
  // How many bytes are held of a message that has begun.
  [[nodiscard]] size_t buffered() const { return bytes_.size() - start_ - scanner_->padding(); }

 private:
  Framer(const Framing& framing, std::unique_ptr<Scanner> scanner);

  Framing framing_;
  std::unique_ptr<Scanner> scanner_;
  std::string bytes_;
  size_t start_ = 0;
};

}  // namespace met
