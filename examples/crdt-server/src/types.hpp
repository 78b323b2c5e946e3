// What the four replicated types have in common.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "json.hpp"
#include "operation.hpp"
#include "positions.hpp"
#include "settings.hpp"

namespace crdt {

template <typename Element>
using ById = std::map<std::string, Element, std::less<>>;

class ReplicatedType {
 public:
  virtual ~ReplicatedType() = default;

  // Nothing unless the element is present.
  [[nodiscard]] virtual std::optional<int64_t> value_of(std::string_view id) const = 0;
  // Of all known elements, removed ones too.
  [[nodiscard]] virtual std::vector<std::string_view> ids() const = 0;
  // Null for a queue.
  [[nodiscard]] virtual const Positions* positions() const { return nullptr; }

  // Adds this replica's metadata to an operation that it has accepted.
  virtual void stamp(Operation& operation) const = 0;
  virtual void apply(const Operation& operation) = 0;

  // Writes the fields of the state: all data and metadata.
  virtual void inspect(Json& json) const = 0;
  virtual void clear() = 0;
};

std::unique_ptr<ReplicatedType> make_rwf_queue(const Settings& settings);
std::unique_ptr<ReplicatedType> make_rwf_list(const Settings& settings);
std::unique_ptr<ReplicatedType> make_rw_queue(const Settings& settings);
std::unique_ptr<ReplicatedType> make_rw_list(const Settings& settings);

template <typename Element>
std::vector<std::string_view> ids_of(const ById<Element>& elements) {
  std::vector<std::string_view> ids;
  ids.reserve(elements.size());
  for (const auto& [id, element] : elements) ids.emplace_back(id);
  return ids;
}

// Null if there is none.
template <typename Element>
const Element* find_element(const ById<Element>& elements, std::string_view id) {
  const auto found = elements.find(id);
  return found == elements.end() ? nullptr : &found->second;
}

}  // namespace crdt
