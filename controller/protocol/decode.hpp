// Messages and replies as a person reads them. All that these return is safe for a terminal.
#pragma once

#include <string>
#include <string_view>

#include "system/system.hpp"

namespace met {

// Of one message of a link with that framing, on one line.
std::string summary_of(std::string_view bytes, Framing::Kind framing, size_t max_bytes);

// Every byte, in lines that end with a newline: as text if it is text, else as a hex dump.
std::string in_full(std::string_view bytes);

// With no newline at its end. A long reply is cut.
std::string shown_reply(const ClientSettings& client, std::string_view reply, size_t max_bytes);

}  // namespace met
