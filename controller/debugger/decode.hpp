// Messages and replies as a person reads them. All that these return is safe for a terminal.
#pragma once

#include <string>
#include <string_view>

#include "cluster/message.hpp"

namespace met {

// On one line.
std::string summary_of(const Message& message, size_t max_bytes);

// Every byte, in lines that end with a newline: as text if it is text, else as a hex dump.
std::string in_full(std::string_view bytes);

// With no newline at its end. A long reply is cut.
std::string shown_reply(const ClientSettings& client, std::string_view reply, size_t max_bytes);

}  // namespace met
