#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr size_t kLineWidth = 100;

enum class Style : uint8_t { kCompact, kCanonical, kSpaced };

// Canonical text keeps broken bytes apart, as it stands for the value.
void write_text(std::string_view text, Style style, std::string& out) {
  out += '"';
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const char letter = text.front();
    if (length == 0 && style != Style::kCanonical) {
      out += "\xef\xbf\xbd";
    } else if (letter == '"' || letter == '\\') {
      out += {'\\', letter};
    } else if (letter == '\n' || letter == '\r' || letter == '\t') {
      out += printable({&letter, 1});
    } else if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7f) {
      out += fmt::format("\\u{:04x}", int{letter});
    } else {
      out += text.substr(0, std::max<size_t>(length, 1));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  out += '"';
}

void write(const Value& value, Style style, std::string& out) {
  const std::string_view comma = style == Style::kSpaced ? ", " : ",";
  if (const Value::Array* array = value.array()) {
    out += '[';
    for (const Value& item : *array) {
      if (&item != array->data()) out += comma;
      write(item, style, out);
    }
    out += ']';
  } else if (const Value::Object* object = value.object()) {
    std::vector<const Value::Member*> members;
    members.reserve(object->size());
    for (const Value::Member& member : *object) members.push_back(&member);
    if (style == Style::kCanonical) std::ranges::sort(members, {}, &Value::Member::key);
    out += '{';
    for (const Value::Member* member : members) {
      if (member != members.front()) out += comma;
      write_text(member->key, style, out);
      out += style == Style::kSpaced ? ": " : ":";
      write(member->value, style, out);
    }
    out += '}';
  } else if (value.text() != nullptr) {
    write_text(*value.text(), style, out);
  } else if (value.integer() != nullptr) {
    out += std::to_string(*value.integer());
  } else if (value.real() != nullptr && std::isfinite(*value.real())) {
    out += fmt::format("{}", *value.real());
  } else if (value.boolean() != nullptr) {
    out += *value.boolean() ? "true" : "false";
  } else {
    out += "null";
  }
}

std::string written(const Value& value, Style style) {
  std::string out;
  write(value, style, out);
  return out;
}

void write_pretty(const Value& value, size_t indent, std::string& out) {
  const std::string line = written(value, Style::kSpaced);
  const size_t column = out.size() - (out.rfind('\n') + 1);
  if (column + line.size() < kLineWidth || line.size() == 2 ||
      (value.array() == nullptr && value.object() == nullptr)) {
    out += line;
    return;
  }
  const size_t count = value.array() != nullptr ? value.array()->size() : value.object()->size();
  out += line.front();
  for (size_t i = 0; i < count; ++i) {
    out += (i == 0 ? "\n" : ",\n") + std::string(indent + 2, ' ');
    if (value.array() != nullptr) {
      write_pretty((*value.array())[i], indent + 2, out);
    } else {
      write_text((*value.object())[i].key, Style::kSpaced, out);
      out += ": ";
      write_pretty((*value.object())[i].value, indent + 2, out);
    }
  }
  out += "\n" + std::string(indent, ' ') + line.back();
}

}  // namespace

std::string to_json(const Value& value) { return written(value, Style::kCompact); }

std::string to_canonical_json(const Value& value) { return written(value, Style::kCanonical); }

std::string to_spaced_json(const Value& value) { return written(value, Style::kSpaced); }

std::string to_pretty_json(const Value& value) {
  std::string out;
  write_pretty(value, 0, out);
  return out + "\n";
}

std::string to_plain_text(const Value& value) {
  return value.text() != nullptr ? *value.text() : to_json(value);
}

}  // namespace met
