#include "system/words.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// 250 nodes that each name all others in a hundred bytes take a tenth of it.
constexpr size_t kMaxExpandedBytes = size_t{64} << 20;

std::string value_of(const std::string& name, const Names& names, const std::string& place) {
  if (const auto entry = names.find(name); entry != names.end()) return entry->second;
  if (parse_integer(name)) return name;
  if (name.starts_with("env.")) {
    const char* value = std::getenv(name.c_str() + 4);
    return value != nullptr ? value : "";
  }
  std::vector<std::string> known;
  for (const auto& entry : names) known.push_back(entry.first);
  throw InputError(fmt::format("{}: ${{{}}} has no value here. {}", place, printable(name),
                               suggestion(name, known)));
}

std::string evaluate(std::string_view expression, const Names& names, const std::string& place) {
  if (expression.find_first_of("+-") == std::string_view::npos) {
    return value_of(std::string(trimmed(expression)), names, place);
  }
  int64_t sum = 0;
  for (int sign = 1;;) {
    const size_t end = expression.find_first_of("+-");
    const std::string term(trimmed(expression.substr(0, end)));
    const std::string text = value_of(term, names, place);
    const auto number = parse_integer(text);
    if (!number || (sign > 0 ? __builtin_add_overflow(sum, *number, &sum)
                             : __builtin_sub_overflow(sum, *number, &sum))) {
      throw InputError(fmt::format(R"({}: {} is "{}", which cannot be added as an integer)", place,
                                   term, printable(text)));
    }
    if (end == std::string_view::npos) return std::to_string(sum);
    sign = expression[end] == '-' ? -1 : 1;
    expression.remove_prefix(end + 1);
  }
}

// So that splitting at spaces leaves "${node - 1}" whole.
std::string with_tight_expressions(std::string_view text) {
  std::string tight;
  bool inside = false;
  for (const char letter : text) {
    if (letter == '{' && tight.ends_with('$') && !tight.ends_with("$$")) inside = true;
    if (letter == '}') inside = false;
    if (!inside || (letter != ' ' && letter != '\t')) tight += letter;
  }
  return tight;
}

}  // namespace

void ExpansionLimit::spend(size_t bytes, const std::string& place) {
  spent_bytes_ += sizeof(std::string) + bytes;
  if (spent_bytes_ <= kMaxExpandedBytes) return;
  throw InputError(fmt::format("{}: once filled in, the templates are over the limit of {} MB",
                               place, kMaxExpandedBytes >> 20));
}

Template Template::read(const Field& field) {
  const Value& value = field.value();
  const bool is_number = value.integer() != nullptr || value.real() != nullptr;
  return {is_number || value.boolean() != nullptr ? to_json(value) : field.text(), field.place()};
}

std::string Template::expand(const Names& names, ExpansionLimit& limit) const {
  limit.spend(text.size(), place);
  std::string out;
  for (std::string_view rest = text; !rest.empty();) {
    if (rest.starts_with("$${")) {
      out += "${";
      rest.remove_prefix(3);
    } else if (rest.starts_with("${")) {
      const size_t end = rest.find('}');
      if (end == std::string_view::npos) {
        throw InputError(fmt::format(R"({}: "{}" lacks a closing }})", place, printable(text)));
      }
      const std::string value = evaluate(rest.substr(2, end - 2), names, place);
      limit.spend(value.size(), place);
      out += value;
      rest.remove_prefix(end + 1);
    } else {
      out += rest.front();
      rest.remove_prefix(1);
    }
  }
  return out;
}

Words::Item Words::read_item(const Field& field) {
  if (field.value().object() == nullptr) return {.templates = {Template::read(field)}};
  if (field.has("bytes")) return {.templates = {{read_bytes(field), field.place()}}};
  field.allow_keys({"for", "add", "join"});
  Item item{.repeat = Repeat(field["for"].one_of({"others", "earlier", "later", "all"}))};
  for (const Field& word : field["add"].items()) item.templates.push_back(Template::read(word));
  if (item.templates.empty()) field["add"].fail(R"("add" is empty)");
  if (field.has("join")) item.join = field["join"].text();
  return item;
}

Words Words::read_lines(const Field& field) {
  Words words;
  if (field.value().text() != nullptr) {
    words.items_.push_back(read_item(field));
  } else {
    for (const Field& item : field.items()) words.items_.push_back(read_item(item));
  }
  return words;
}

Words Words::read(const Field& field) {
  Words words;
  if (field.value().text() == nullptr) {
    words = read_lines(field);
  } else if (const auto split = split_words(with_tight_expressions(field.text()))) {
    for (const std::string& word : *split) {
      words.items_.push_back({.templates = {{word, field.place()}}});
    }
  } else {
    field.fail("a quote is left open; give the words as a list to keep it");
  }
  if (words.empty()) field.fail(fmt::format("\"{}\" is empty", field.name()));
  return words;
}

Words Words::literal(const std::vector<std::string>& words) {
  Words result;
  for (std::string word : words) {
    for (size_t at = 0; (at = word.find("${", at)) != std::string::npos; at += 3) {
      word.insert(at, "$");
    }
    result.items_.push_back({.templates = {{word, "the command line"}}});
  }
  return result;
}

std::vector<std::string> Words::repeated(const Item& item, Names names, ExpansionLimit& limit) {
  const int node = std::stoi(names.at("node"));
  const int first = item.repeat == Repeat::kLater ? node + 1 : 1;
  const int last = item.repeat == Repeat::kEarlier ? node - 1 : std::stoi(names.at("nodes"));
  std::vector<std::string> words;
  for (int peer = first; peer <= last; ++peer) {
    if (peer == node && item.repeat == Repeat::kOthers) continue;
    names["peer"] = std::to_string(peer);
    names["peer.port"] = names.at(fmt::format("node{}.port", peer));
    names["peer.address"] = names.at(fmt::format("node{}.address", peer));
    for (const Template& each : item.templates) words.push_back(each.expand(names, limit));
  }
  if (!item.join) return words;
  limit.spend(words.size() * item.join->size(), item.templates.front().place);
  return {joined(words, *item.join)};
}

std::vector<std::string> Words::expand(const Names& names) const {
  ExpansionLimit limit;
  return expand(names, limit);
}

std::vector<std::string> Words::expand(const Names& names, ExpansionLimit& limit) const {
  std::vector<std::string> words;
  for (const Item& item : items_) {
    if (item.repeat == Repeat::kOnce) {
      words.push_back(item.templates.front().expand(names, limit));
    } else {
      for (std::string& word : repeated(item, names, limit)) words.push_back(std::move(word));
    }
  }
  return words;
}

}  // namespace met
