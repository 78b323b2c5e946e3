// TLC's configuration files.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace met {

struct Config {
  struct Setting {
    std::string name;
    // Such as "= 3" or "<- Other".
    std::string value;
  };
  std::vector<Setting> constants;
  // The names after each other keyword, which is in its singular form.
  std::map<std::string, std::vector<std::string>> sections;
  // Keywords that stand in the file, also those with no name after them.
  std::set<std::string> keywords;

  [[nodiscard]] bool has(const std::string& keyword) const { return sections.contains(keyword); }
  [[nodiscard]] bool sets(std::string_view constant) const;
  // Removes a section, and returns its names.
  std::vector<std::string> take(const std::string& keyword);
  [[nodiscard]] std::string text() const;
};

// Throws InputError, naming `origin` and the line.
Config parse_config(std::string_view text, const std::string& origin);

}  // namespace met
