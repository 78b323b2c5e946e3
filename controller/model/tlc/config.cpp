#include "model/tlc/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "model/tlc/tokens.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

const std::vector<std::string> kKeywords{
    "CONSTANT",      "INIT",      "NEXT",       "SPECIFICATION",     "INVARIANT", "PROPERTY",
    "CONSTRAINT",    "VIEW",      "SYMMETRY",   "ACTION_CONSTRAINT", "ALIAS",     "CHECK_DEADLOCK",
    "POSTCONDITION", "_PERIODIC", "_RL_REWARD", "_POSSIBLE"};

class ConfigReader {
 public:
  ConfigReader(std::string_view text, std::string origin)
      : tokens_(text), origin_(std::move(origin)) {}

  Config read() {
    std::string keyword;
    while (!tokens_.at_end()) {
      if (auto next = take_keyword()) {
        keyword = std::move(*next);
      } else if (keyword.empty()) {
        fail("is no keyword. " + suggestion(tokens_.peek().text, kKeywords));
      } else if (!tokens_.peek().is_word()) {
        fail("is no name");
      } else if (keyword == "CONSTANT") {
        read_setting();
      } else {
        config_.sections[keyword].emplace_back(tokens_.take().text);
      }
    }
    return std::move(config_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format(R"({}:{}: "{}" {})", origin_, tokens_.peek().line,
                                 printable(tokens_.peek().text), problem));
  }

  std::optional<std::string> take_keyword() {
    const bool has_hyphen = tokens_.peek().text == "ACTION" && tokens_.peek(1).text == "-";
    std::string word(tokens_.peek(has_hyphen ? 2 : 0).text);
    if (has_hyphen) word = "ACTION_" + word;
    if (word == "PROPERTIES") word = "PROPERTY";
    if (word.ends_with('S') && word != "ALIAS") word.pop_back();
    if (std::ranges::find(kKeywords, word) == kKeywords.end()) return std::nullopt;
    for (int left = has_hyphen ? 3 : 1; left > 0; --left) tokens_.take();
    return word;
  }

  // NAME, perhaps (arguments), = or <-, perhaps [Module], and a value.
  void read_setting() {
    const size_t sign = 1 + (tokens_.peek(1).text == "(" ? tokens_.group_size(1) : 0);
    if ((tokens_.peek(sign).text != "=" && tokens_.peek(sign).text != "<-") ||
        tokens_.peek(sign + 1).text.empty()) {
      fail("needs = and a value, or <- and the name of a definition");
    }
    Config::Setting setting{.name = std::string(tokens_.take().text)};
    std::vector<Token> parts;
    while (parts.size() < sign) parts.push_back(tokens_.take());
    for (bool more = true; more;) {
      more = tokens_.peek().text == "[" || tokens_.peek().text == "-";
      for (const Token& token : tokens_.take_group()) parts.push_back(token);
    }
    setting.value = text_of(parts);
    config_.constants.push_back(std::move(setting));
  }

  Tokens tokens_;
  std::string origin_;
  Config config_;
};

}  // namespace

bool Config::sets(std::string_view constant) const {
  return std::ranges::find(constants, constant, &Setting::name) != constants.end();
}

std::vector<std::string> Config::take(const std::string& keyword) {
  auto section = sections.extract(keyword);
  return section ? std::move(section.mapped()) : std::vector<std::string>();
}

std::string Config::text() const {
  std::string text;
  for (const auto& [name, value] : constants) text += fmt::format("CONSTANT {} {}\n", name, value);
  for (const auto& [keyword, names] : sections) {
    text += fmt::format("{} {}\n", keyword, joined(names, " "));
  }
  return text;
}

Config parse_config(std::string_view text, const std::string& origin) {
  return ConfigReader(text, origin).read();
}

}  // namespace met
