// Templates for commands, requests and files.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "system/references.hpp"
#include "trace/fields.hpp"

namespace met {

// Bounds the text that expansions read and make, as a few lines can stand for any amount.
class ExpansionLimit {
 public:
  // Throws InputError once it is used up.
  void spend(size_t bytes, const std::string& place);

 private:
  size_t spent_bytes_ = 0;
};

// Every expansion throws InputError with the template's place in its file.
struct Template {
  static Template read(const Field& field);
  [[nodiscard]] std::string expand(const Names& names, ExpansionLimit& limit) const;

  std::string text;
  std::string place;
};

// The field's text as written, split at spaces outside quotes and references. Throws InputError.
std::vector<std::string> split_template(const Field& field);

class Words {
 public:
  // From a list, or from a string that is split at spaces.
  static Words read(const Field& field);
  // From a list, or from a string that stays whole.
  static Words read_lines(const Field& field);
  // Nothing in them is replaced.
  static Words literal(const std::vector<std::string>& words);

  [[nodiscard]] bool empty() const { return items_.empty(); }
  // A `for` needs "node", "nodes" and each "nodeN.port" and "nodeN.address" among the names.
  [[nodiscard]] std::vector<std::string> expand(const Names& names, ExpansionLimit& limit) const;
  [[nodiscard]] std::vector<std::string> expand(const Names& names) const;

 private:
  enum class Repeat : uint8_t { kOthers, kEarlier, kLater, kAll, kOnce };
  struct Item {
    Repeat repeat = Repeat::kOnce;
    std::vector<Template> templates;
    std::optional<std::string> join;
  };

  static Item read_item(const Field& field);
  static std::vector<std::string> repeated(const Item& item, Names names, ExpansionLimit& limit);

  std::vector<Item> items_;
};

}  // namespace met
