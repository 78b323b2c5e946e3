// The part of the Redis protocol that the server speaks, to clients and to other replicas.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace crdt::resp {

using Words = std::vector<std::string_view>;

enum class Parsed { kComplete, kIncomplete, kMalformed };

// Takes one array of bulk strings off the front of `input`, if it is complete.
// `words` points into the input.
Parsed take_command(std::string_view& input, Words& words);

void append_ok(std::string& out);
void append_error(std::string& out, std::string_view message);
void append_integer(std::string& out, int64_t number);
void append_bulk(std::string& out, std::string_view bytes);
void append_array_header(std::string& out, size_t items);

}  // namespace crdt::resp
