// Cuts a stream of bytes into messages, wherever the writes fell.
#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "system/system.hpp"

namespace met {

inline constexpr size_t kMaxMessageBytes = size_t{1} << 30;

// The bytes do not follow the framing. The message quotes them.
class FramingError : public std::runtime_error {
 public:
  FramingError(std::string_view problem, std::string_view bytes);
};

class HttpScanner;

class Framer {
 public:
  explicit Framer(const Framing& framing);
  Framer(Framer&& other) noexcept;
  Framer& operator=(Framer&& other) noexcept;
  ~Framer();

  void append(std::string_view bytes);
  // The next whole message, valid until `append`. A burst is all that has been appended, so call
  // this when a step has ended. Throws FramingError.
  std::optional<std::string_view> next();
  // What is no whole message, when the stream ends.
  std::string_view take_rest();
  [[nodiscard]] size_t buffered() const { return bytes_.size() - start_; }

 private:
  [[nodiscard]] size_t message_length(std::string_view bytes) const;

  Framing framing_;
  std::string bytes_;
  size_t start_ = 0;
  std::unique_ptr<HttpScanner> http_;
};

}  // namespace met
