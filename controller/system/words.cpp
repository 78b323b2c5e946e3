#include "system/words.hpp"

#include <fmt/core.h>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// 250 nodes that each name all others in a hundred bytes take a tenth of it.
constexpr size_t kMaxExpandedBytes = size_t{64} << 20;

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
  return {is_number || value.boolean() != nullptr ? to_json(value) : field.as_written().text(),
          field.place()};
}

std::string Template::expand(const Names& names, ExpansionLimit& limit) const {
  limit.spend(text.size(), place);
  std::string out;
  for (const TextPiece& piece : pieces_of(text)) {
    switch (piece.kind) {
      case TextPiece::Kind::kPlain: out += piece.text; break;
      case TextPiece::Kind::kEscape: out += "${"; break;
      case TextPiece::Kind::kUnclosed:
        throw InputError(fmt::format(R"({}: "{}" lacks a closing }})", place, printable(text)));
      case TextPiece::Kind::kReference:
        const std::string value = evaluate(terms_of(piece.expression()), names, place);
        limit.spend(value.size(), place);
        out += value;
    }
  }
  return out;
}

std::vector<std::string> split_template(const Field& field) {
  auto words = split_words(with_tight_expressions(field.as_written().text()));
  if (!words) field.fail("a quote is left open; give the words as a list to keep it");
  return std::move(*words);
}

Words::Item Words::read_item(const Field& field) {
  if (field.value().object() == nullptr) return {.templates = {Template::read(field)}};
  if (field.has("bytes")) return {.templates = {{read_bytes(field.as_written()), field.place()}}};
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
  } else {
    for (const std::string& word : split_template(field)) {
      words.items_.push_back({.templates = {{word, field.place()}}});
    }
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
