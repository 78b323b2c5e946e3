#include "report/markup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace met {

std::string as_markup(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::string_view letter = bytes.substr(0, std::max<size_t>(1, utf8_length(bytes)));
    bytes.remove_prefix(letter.size());
    if (letter == "\uFFFE" || letter == "\uFFFF") {
      for (const unsigned char byte : letter) text += fmt::format("\\x{:02x}", byte);
      continue;
    }
    switch (letter[0]) {
      case '&': text += "&amp;"; break;
      case '<': text += "&lt;"; break;
      case '>': text += "&gt;"; break;
      case '"': text += "&quot;"; break;
      case '\'': text += "&#39;"; break;
      case '\n': text += '\n'; break;
      default: text += printable(letter);
    }
  }
  return text;
}

std::string shortened(std::string_view text, size_t max_characters) {
  size_t end = 0;
  size_t last = 0;
  for (size_t count = 0; count < max_characters && end < text.size(); ++count) {
    last = end;
    end += std::max<size_t>(1, utf8_length(text.substr(end)));
  }
  return end == text.size() ? std::string(text) : std::string(text.substr(0, last)) + "…";
}

}  // namespace met
