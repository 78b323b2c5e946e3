#include "support/dates.hpp"

#include <array>
#include <ctime>

namespace met {
namespace {

namespace chrono = std::chrono;

// A calendar counts nanoseconds in 63 bits, and needs room to go on.
constexpr chrono::sys_days kEnd{chrono::year(2200) / 1 / 1};

}  // namespace

std::optional<Date> parse_date(const std::string& text) {
  for (const char* form : {"%F", "%FT%T", "%FT%T%z", "%F %T", "%F %T%z"}) {
    std::tm parts{};
    if (strptime(text.c_str(), form, &parts) != text.c_str() + text.size()) continue;
    const auto day = chrono::year(parts.tm_year + 1900) / (parts.tm_mon + 1) / parts.tm_mday;
    const Date date = chrono::sys_days(day) + chrono::hours(parts.tm_hour) +
                      chrono::minutes(parts.tm_min) +
                      chrono::seconds(parts.tm_sec - parts.tm_gmtoff);
    if (day.ok() && date >= Date() && date < kEnd) return date;
  }
  return std::nullopt;
}

std::string format_date(Date date) {
  const std::time_t seconds = date.time_since_epoch().count();
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 32> text{};
  return {text.data(), strftime(text.data(), text.size(), "%FT%TZ", &parts)};
}

Date current_date() { return chrono::floor<chrono::seconds>(chrono::system_clock::now()); }

}  // namespace met
