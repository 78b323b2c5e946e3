#include "model/tlc/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "model/tlc/tokens.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct Keyword {
  std::string_view singular;
  // Empty for one that takes exactly one name.
  std::string_view plural;
};

constexpr std::array<Keyword, 16> kKeywords{{{"CONSTANT", "CONSTANTS"},
                                             {"INIT"},
                                             {"NEXT"},
                                             {"SPECIFICATION"},
                                             {"INVARIANT", "INVARIANTS"},
                                             {"PROPERTY", "PROPERTIES"},
                                             {"CONSTRAINT", "CONSTRAINTS"},
                                             {"ACTION_CONSTRAINT", "ACTION_CONSTRAINTS"},
                                             {"VIEW"},
                                             {"SYMMETRY"},
                                             {"ALIAS"},
                                             {"CHECK_DEADLOCK"},
                                             {"POSTCONDITION", "POSTCONDITIONS"},
                                             {"_PERIODIC"},
                                             {"_RL_REWARD"},
                                             {"_POSSIBLE", "_POSSIBLE"}}};

const Keyword* keyword_named(std::string_view word) {
  const auto* found = std::ranges::find_if(kKeywords, [&](const Keyword& keyword) {
    return !word.empty() && (word == keyword.singular || word == keyword.plural);
  });
  return found == kKeywords.end() ? nullptr : found;
}

class ConfigReader {
 public:
  ConfigReader(std::string_view text, std::string origin)
      : tokens_(text), origin_(std::move(origin)) {}

  Config read() {
    // Empty where a keyword must come.
    std::string list;
    while (!tokens_.at_end()) {
      if (const Keyword* keyword = take_keyword()) {
        config_.keywords.emplace(keyword->singular);
        list = keyword->plural.empty() ? "" : keyword->singular;
        if (list.empty()) read_only_name(std::string(keyword->singular));
      } else if (list.empty()) {
        fail_as_keyword();
      } else if (!tokens_.peek().is_word()) {
        fail("is no name");
      } else if (list == "CONSTANT") {
        read_setting();
      } else {
        config_.sections[list].emplace_back(tokens_.take().text);
      }
    }
    return std::move(config_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format(R"({}:{}: "{}" {})", origin_, tokens_.peek().line,
                                 printable(tokens_.peek().text), problem));
  }

  [[noreturn]] void fail_as_keyword() const {
    std::vector<std::string> known;
    known.reserve(kKeywords.size());
    for (const Keyword& keyword : kKeywords) known.emplace_back(keyword.singular);
    fail("is no keyword. " + suggestion(tokens_.peek().text, known));
  }

  const Keyword* take_keyword() {
    const bool has_hyphen = tokens_.peek().text == "ACTION" && tokens_.peek(1).text == "-";
    const std::string word(tokens_.peek(has_hyphen ? 2 : 0).text);
    const Keyword* keyword = keyword_named(has_hyphen ? "ACTION_" + word : word);
    if (keyword == nullptr) return nullptr;
    for (int left = has_hyphen ? 3 : 1; left > 0; --left) tokens_.take();
    return keyword;
  }

  // TLC never sees some of these sections, so a misspelt keyword after one is ours to find.
  void read_only_name(const std::string& keyword) {
    const Token name = tokens_.peek();
    if (keyword == "CHECK_DEADLOCK" && name.text != "TRUE" && name.text != "FALSE") {
      fail("stands where CHECK_DEADLOCK needs TRUE or FALSE");
    }
    if (!name.is_word() || keyword_named(name.text) != nullptr) {
      fail(fmt::format("stands where {} needs a name", keyword));
    }
    if (config_.has(keyword)) fail(fmt::format("is a second {}; keep one", keyword));
    config_.sections[keyword].emplace_back(tokens_.take().text);
  }

  // NAME or INSTANCE!NAME, perhaps (arguments), = or <-, perhaps [Module], and a value.
  void read_setting() {
    size_t sign = 1;
    while (tokens_.peek(sign).text == "!") sign += 2;
    const size_t name_size = sign;
    if (tokens_.peek(sign).text == "(") sign += tokens_.group_size(sign);
    if ((tokens_.peek(sign).text != "=" && tokens_.peek(sign).text != "<-") ||
        tokens_.peek(sign + 1).text.empty()) {
      fail("needs = and a value, or <- and the name of a definition");
    }
    Config::Setting setting;
    for (size_t i = 0; i < name_size; ++i) setting.name += tokens_.take().text;
    std::vector<Token> parts;
    while (name_size + parts.size() <= sign) parts.push_back(tokens_.take());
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
