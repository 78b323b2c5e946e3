// Turns what a real client sends into the words of a request event.
#pragma once

#include <optional>
#include <string_view>

#include "system/plan.hpp"

namespace met {

struct OutsideRequest {
  // How many bytes it took; 0 if it is not all there.
  size_t length = 0;
  // None for a blank RESP line, which is no request.
  RequestWords words;
  // The HTTP client sends its body only once it has been told to continue.
  bool awaits_continue = false;
};

// The first request in `bytes`. Throws FramingError.
OutsideRequest read_outside_request(const ClientSettings& client, std::string_view bytes);

}  // namespace met
