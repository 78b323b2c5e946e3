#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "check/history/checks.hpp"
#include "check/history/timeline.hpp"
#include "support/flat_map.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

class SetCheck {
 public:
  SetCheck(const Operations& operations, const HistoryRules& rules)
      : operations_(operations),
        timeline_(operations, rules),
        is_eventual_(rules.is_eventual),
        due_(operations.size()) {}

  HistoryVerdict run() {
    for (const auto& [operation, index, is_end] : timeline_.entries) {
      if (operation->function == Operation::Function::kAdd) {
        Element& element = element_of(operation->value);
        is_end ? note_present(element, *operation) : void(++element.adds);
      } else if (!is_end) {
        due_[index] = present_.size();
      } else if (auto invalid = check_read(*operation, due_[index])) {
        return *invalid;
      }
    }
    return timeline_.verdict;
  }

 private:
  struct Element {
    size_t adds = 0;
    // The first to show that it is in the set, and its place among those known to be.
    const Operation* proof = nullptr;
    size_t rank = 0;
    // How often it stands in the last read that has it.
    const Operation* read_by = nullptr;
    size_t copies = 0;
  };

  Element& element_of(const Value& value) {
    const auto [entry, is_new] = indexes_.try_emplace(to_canonical_json(value), elements_.size());
    if (is_new) values_.push_back(&value);
    return is_new ? elements_.emplace_back() : elements_[entry->second];
  }

  void note_present(Element& element, const Operation& proof) {
    if (element.proof != nullptr) return;
    element.proof = &proof;
    element.rank = present_.size();
    present_.push_back(&element - elements_.data());
  }

  [[nodiscard]] HistoryVerdict invalid(std::string reason, Operations evidence) const {
    HistoryVerdict verdict = timeline_.verdict;
    verdict.kind = HistoryVerdict::Kind::kInvalid;
    verdict.reason = std::move(reason);
    verdict.evidence = std::move(evidence);
    return verdict;
  }

  [[nodiscard]] HistoryVerdict unexpected(const Value& value, const Operation& read,
                                          size_t adds) const {
    Operations evidence{&read};
    for (const Operation* other : operations_) {
      if (other->function == Operation::Function::kAdd && other->value == value) {
        evidence.push_back(other);
      }
    }
    return invalid(fmt::format("a read has {}{}", printable(to_json(value)),
                               adds == 0 ? ", which nothing can have added by then"
                                         : " more often than it was added"),
                   evidence);
  }

  [[nodiscard]] HistoryVerdict lost(const Operation& read, size_t due, size_t found) const {
    const size_t index = *std::ranges::find_if(
        present_, [&](size_t each) { return elements_[each].read_by != &read; });
    const size_t more = due - found - 1;
    return invalid(
        fmt::format("a read lacks {}, which was in the set before it began{}",
                    printable(to_json(*values_[index])),
                    more != 0 ? fmt::format(", and {}", counted(more, "more such element")) : ""),
        {elements_[index].proof, &read});
  }

  // `due` elements were known to be in the set when it started.
  std::optional<HistoryVerdict> check_read(const Operation& read, size_t due) {
    size_t found = 0;
    for (const Value& value : *read.value.array()) {
      Element& element = element_of(value);
      element.copies = std::exchange(element.read_by, &read) == &read ? element.copies + 1 : 1;
      if (element.copies > element.adds) return unexpected(value, read, element.adds);
      if (element.copies == 1 && element.proof != nullptr && element.rank < due) ++found;
      // What one replica has shown without acknowledging it may be lost with that replica.
      if (!is_eventual_) note_present(element, read);
    }
    if (found == due || (is_eventual_ && &read != timeline_.last_read)) return std::nullopt;
    return lost(read, due, found);
  }

  const Operations& operations_;
  Timeline timeline_;
  bool is_eventual_;
  FlatMap<std::string, size_t> indexes_;
  std::vector<Element> elements_;
  std::vector<const Value*> values_;
  // Indexes of elements, in the order in which they became known to be in the set.
  std::vector<size_t> present_;
  // By operation, how many of those there were at its start.
  std::vector<size_t> due_;
};

}  // namespace

HistoryVerdict check_set(const Operations& operations, const HistoryRules& rules) {
  return SetCheck(operations, rules).run();
}

}  // namespace met
