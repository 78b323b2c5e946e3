// The dates at which nodes' calendars start, as whole seconds since 1970 in UTC.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace met {

using Date = std::chrono::sys_seconds;

// What parse_date takes, for a message.
inline constexpr const char* kDateForms =
    R"(a date from 1970 to 2199, such as "2026-03-01" or "2026-03-01T12:30:00Z")";

// A day, or a day and a time. The time is in UTC unless it ends in an offset such as +01:00.
std::optional<Date> parse_date(const std::string& text);
// Exact: parse_date gives the same date back.
std::string format_date(Date date);

// By this machine's clock.
Date current_date();

}  // namespace met
