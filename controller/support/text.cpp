#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace met {
namespace {

struct Unit {
  std::string_view name;
  int64_t ns;
};

constexpr std::array<Unit, 6> kUnits{{{"h", 3'600'000'000'000},
                                      {"m", 60'000'000'000},
                                      {"s", 1'000'000'000},
                                      {"ms", 1'000'000},
                                      {"us", 1'000},
                                      {"ns", 1}}};

// Sums of a few such durations still fit the clock.
constexpr int64_t kMaxDurationNs = 100'000 * kUnits[0].ns;

bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

int lower(char letter) { return std::tolower(static_cast<unsigned char>(letter)); }

// Two letters that are swapped count as one mistake.
size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::vector<size_t>> cost(from.size() + 1, std::vector<size_t>(to.size() + 1));
  const auto same = [&](size_t i, size_t j) { return lower(from[i - 1]) == lower(to[j - 1]); };
  for (size_t i = 0; i <= from.size(); ++i) {
    for (size_t j = 0; j <= to.size(); ++j) {
      cost[i][j] = i == 0 || j == 0 ? i + j
                                    : std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                                                cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

char unescaped(char letter) {
  switch (letter) {
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    default: return letter;
  }
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::optional<int64_t> parse_integer(std::string_view text) {
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return number;
}

std::optional<int64_t> parse_index(std::string_view text) {
  if (text.starts_with('-') || (text.starts_with('0') && text.size() > 1)) return std::nullopt;
  return parse_integer(text);
}

std::optional<int64_t> parse_duration(std::string_view text) {
  const size_t digits = text.find_first_not_of("0123456789.");
  if (digits == 0 || digits == std::string_view::npos) return std::nullopt;
  const auto* unit = std::ranges::find(kUnits, trimmed(text.substr(digits)), &Unit::name);
  const auto parts = split(text.substr(0, digits), '.');
  const auto whole = parse_integer(parts[0]);
  if (unit == kUnits.end() || parts.size() > 2 || !whole || *whole > kMaxDurationNs / unit->ns) {
    return std::nullopt;
  }
  int64_t total = *whole * unit->ns;
  int64_t scale = unit->ns;
  for (const char digit : parts.size() == 2 ? parts[1] : "") total += (digit - '0') * (scale /= 10);
  if (total > kMaxDurationNs) return std::nullopt;
  return total;
}

std::string format_duration(int64_t duration_ns) {
  if (duration_ns == 0) return "0s";
  const auto* unit =
      std::ranges::find_if(kUnits, [&](const Unit& each) { return duration_ns % each.ns == 0; });
  return fmt::format("{}{}", duration_ns / unit->ns, unit->name);
}

std::string with_commas(uint64_t number) {
  std::string text = std::to_string(number);
  for (size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, ",");
  return text;
}

std::string counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(number), noun, number == 1 ? "" : "s");
}

size_t utf8_length(std::string_view bytes) {
  const auto byte = [&](size_t at) { return static_cast<unsigned char>(bytes[at]); };
  if (bytes.empty()) return 0;
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xc2 || byte(0) > 0xf4) return 0;
  const size_t length = byte(0) < 0xe0 ? 2 : (byte(0) < 0xf0 ? 3 : 4);
  if (bytes.size() < length) return 0;
  uint32_t code = byte(0) & (0x7fU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xc0U) != 0x80) return 0;
    code = (code << 6U) | (byte(i) & 0x3fU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

std::string printable(std::string_view bytes, size_t max_bytes) {
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  std::string text;
  for (size_t at = 0; at < bytes.size();) {
    if (at >= max_bytes) return fmt::format("{}... ({})", text, counted(bytes.size(), "byte"));
    const auto byte = static_cast<unsigned char>(bytes[at]);
    const size_t length = utf8_length(bytes.substr(at));
    const bool c1_control =
        length == 2 && byte == 0xc2 && static_cast<unsigned char>(bytes[at + 1]) < 0xa0;
    if (length != 0 && byte >= 0x20 && byte != 0x7f && !c1_control) {
      text += bytes.substr(at, length);
      at += length;
      continue;
    }
    switch (byte) {
      case '\n': text += "\\n"; break;
      case '\r': text += "\\r"; break;
      case '\t': text += "\\t"; break;
      default: {
        const std::array<char, 4> escape{'\\', 'x', kHexDigits[byte >> 4U], kHexDigits[byte & 15U]};
        text.append(escape.data(), escape.size());
      }
    }
    ++at;
  }
  return text;
}

std::string shell_quoted(std::string_view word) {
  const auto plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("_-+=/.,:@%").find(letter) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return std::string(word);
  if (printable(word, SIZE_MAX) != word) {
    std::string escaped;
    for (const char letter : word) {
      const auto byte = static_cast<unsigned char>(letter);
      const bool stays = byte >= ' ' && byte <= '~' && letter != '\'' && letter != '\\';
      // In octal, as an escape in hex has no set length.
      escaped += stays ? std::string(1, letter) : fmt::format("\\{:03o}", byte);
    }
    return "$'" + escaped + "'";
  }
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? "'\\''" : std::string(1, letter);
  return text + "'";
}

std::optional<std::vector<std::string>> split_words(std::string_view text) {
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (quote == 0 && is_space(letter)) {
      in_word = false;
      continue;
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    if (quote == 0 && (letter == '"' || letter == '\'')) {
      quote = letter;
    } else if (quote != 0 && letter == quote) {
      quote = 0;
    } else if (quote == '"' && letter == '\\' && at + 1 < text.size() &&
               std::string_view("nrt\"\\").find(text[at + 1]) != std::string_view::npos) {
      words.back() += unescaped(text[++at]);
    } else {
      words.back() += letter;
    }
  }
  if (quote != 0) return std::nullopt;
  return words;
}

std::string suggestion(std::string_view mistake, const std::vector<std::string>& known) {
  if (known.empty()) return "There are none.";
  mistake = mistake.substr(0, 100);
  const auto distance = [&](const std::string& name) { return edit_distance(mistake, name); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (distance(*nearest) <= std::max<size_t>(1, (mistake.size() + 1) / 3)) {
    return fmt::format("Did you mean \"{}\"?", *nearest);
  }
  return fmt::format("Known: {}.", joined(known, ", "));
}

std::string without_numbers(std::string_view text) {
  std::string masked;
  for (const char letter : text) {
    const bool is_digit = std::isdigit(static_cast<unsigned char>(letter)) != 0;
    if (!is_digit || !masked.ends_with('#')) masked += is_digit ? '#' : letter;
  }
  return masked;
}

}  // namespace met
