#include "resp.hpp"

#include "text.hpp"

namespace crdt::resp {
namespace {

// These bound what one connection can make the server hold.
constexpr int64_t kMaxWords = 16;
constexpr int64_t kMaxWordBytes = 1'000'000;
constexpr size_t kMaxHeaderBytes = 16;

// Takes a line such as "*3" or "$5".
Parsed take_length(std::string_view& input, char marker, int64_t limit, size_t& length) {
  if (input.empty()) return Parsed::kIncomplete;
  if (input.front() != marker) return Parsed::kMalformed;
  const size_t end = input.substr(0, kMaxHeaderBytes).find("\r\n");
  if (end == std::string_view::npos) {
    return input.size() < kMaxHeaderBytes ? Parsed::kIncomplete : Parsed::kMalformed;
  }
  const auto number = parse_number(input.substr(1, end - 1));
  if (!number || *number < 0 || *number > limit) return Parsed::kMalformed;
  length = static_cast<size_t>(*number);
  input.remove_prefix(end + 2);
  return Parsed::kComplete;
}

void append_header(std::string& out, char marker, int64_t number) {
  out += marker;
  append_number(out, number);
  out += "\r\n";
}

}  // namespace

Parsed take_command(std::string_view& input, Words& words) {
  std::string_view rest = input;
  size_t count = 0;
  if (const Parsed header = take_length(rest, '*', kMaxWords, count); header != Parsed::kComplete) {
    return header;
  }
  if (count == 0) return Parsed::kMalformed;
  words.clear();
  while (words.size() < count) {
    size_t length = 0;
    const Parsed header = take_length(rest, '$', kMaxWordBytes, length);
    if (header != Parsed::kComplete) return header;
    if (rest.size() < length + 2) return Parsed::kIncomplete;
    if (rest.substr(length, 2) != "\r\n") return Parsed::kMalformed;
    words.push_back(rest.substr(0, length));
    rest.remove_prefix(length + 2);
  }
  input = rest;
  return Parsed::kComplete;
}

void append_ok(std::string& out) { out += "+OK\r\n"; }

void append_error(std::string& out, std::string_view message) {
  out += "-ERR ";
  out += message;
  out += "\r\n";
}

void append_integer(std::string& out, int64_t number) { append_header(out, ':', number); }

void append_bulk(std::string& out, std::string_view bytes) {
  append_header(out, '$', static_cast<int64_t>(bytes.size()));
  out += bytes;
  out += "\r\n";
}

void append_array_header(std::string& out, size_t items) {
  append_header(out, '*', static_cast<int64_t>(items));
}

}  // namespace crdt::resp
