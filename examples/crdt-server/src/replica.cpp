#include "replica.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "text.hpp"

namespace crdt {
namespace {

using Kind = Operation::Kind;

constexpr std::string_view kHead = "head";

// A write ends in the element's id and, unless it removes, a value.
struct Write {
  std::string_view name;
  size_t words;
  Kind kind;
};

constexpr std::array<Write, 3> kQueueWrites = {
    {{"add", 3, Kind::kAdd}, {"increase", 3, Kind::kChange}, {"remove", 2, Kind::kRemove}}};
constexpr std::array<Write, 4> kListWrites = {{{"insert", 4, Kind::kAdd},
                                               {"readd", 3, Kind::kAdd},
                                               {"update", 3, Kind::kChange},
                                               {"remove", 2, Kind::kRemove}}};

}  // namespace

std::string_view Replica::serve(const resp::Words& request, std::string& reply) {
  if (serve_read(request, reply)) return {};
  if (request.size() == 1 && request[0] == "reset") {
    type_->clear();
    resp::append_ok(reply);
    return {};
  }

  Operation operation{.origin = settings_.replica};
  if (const Refusal refusal = prepare(request, operation); !refusal.empty()) {
    resp::append_error(reply, refusal);
    return {};
  }
  type_->stamp(operation);
  type_->apply(operation);
  resp::append_ok(reply);
  message_.clear();
  if (settings_.replicas > 1) append_message(message_, operation);
  return message_;
}

bool Replica::receive(const resp::Words& message) {
  const auto operation = parse_message(message, settings_.replicas);
  if (operation) type_->apply(*operation);
  return operation.has_value();
}

bool Replica::serve_read(const resp::Words& request, std::string& reply) {
  if (request.size() == 1 && request[0] == "inspect") {
    state_.clear();
    state_.object([this] { type_->inspect(state_); });
    resp::append_bulk(reply, state_.text());
  } else if (request.size() == 1 && request[0] == "elements") {
    append_elements(reply);
  } else if (request.size() == 2 && request[0] == "get") {
    const auto value = type_->value_of(request[1]);
    value ? resp::append_integer(reply, *value) : resp::append_error(reply, "no such element");
  } else {
    return false;
  }
  return true;
}

// A list in its order; a queue from the highest priority down.
void Replica::append_elements(std::string& reply) const {
  std::vector<std::string_view> ids;
  if (const Positions* positions = type_->positions()) {
    for (const auto& placed : positions->in_order()) ids.emplace_back(placed.id);
  } else {
    ids = type_->ids();
    std::ranges::sort(ids, std::greater(),
                      [this](std::string_view id) { return std::pair(type_->value_of(id), id); });
  }
  std::erase_if(ids, [this](std::string_view id) { return !is_present(id); });
  resp::append_array_header(reply, ids.size());
  for (const std::string_view id : ids) {
    resp::append_array_header(reply, 2);
    resp::append_bulk(reply, id);
    resp::append_integer(reply, *type_->value_of(id));
  }
}

Replica::Refusal Replica::prepare(const resp::Words& request, Operation& operation) const {
  using Writes = std::span<const Write>;
  const Writes writes = type_->positions() != nullptr ? Writes(kListWrites) : Writes(kQueueWrites);
  const auto write = std::ranges::find(writes, request[0], &Write::name);
  if (write == writes.end() || write->words != request.size()) {
    return "unknown command, or wrong number of arguments";
  }

  const bool has_value = write->kind != Kind::kRemove;
  const std::string_view id = request[request.size() - (has_value ? 2 : 1)];
  const auto value = has_value ? parse_number(request.back()) : 0;
  if (!is_valid_id(id) || id == kHead) return "not a valid id";
  if (!value) return "the value is not a 32-bit integer";
  operation.kind = write->kind;
  operation.id = id;
  operation.value = *value;

  if (write->kind != Kind::kAdd) return is_present(id) ? "" : "no such element";
  if (is_present(id)) return "the element is present";
  if (write->name == "insert") return prepare_insert(request[1], operation);
  if (write->name == "readd") return prepare_readd(operation);
  return {};
}

Replica::Refusal Replica::prepare_insert(std::string_view previous_id, Operation& operation) const {
  const Positions& positions = *type_->positions();
  if (positions.find(operation.id) != nullptr) return "the element has a position: use readd";
  const Positions::Placed* previous = nullptr;
  if (previous_id != kHead) {
    previous = positions.find(previous_id);
    const bool may_follow = is_present(previous_id) || settings_.bug == Bug::kInsertAfterAbsent;
    if (previous == nullptr || !may_follow) return "no such element to insert after";
  }
  operation.position = positions.make_after(previous, settings_);
  return {};
}

Replica::Refusal Replica::prepare_readd(Operation& operation) const {
  const Positions& positions = *type_->positions();
  if (const Positions::Placed* placed = positions.find(operation.id)) {
    operation.position = placed->position;
  } else if (settings_.bug == Bug::kReaddInventsPosition) {
    operation.position = positions.make_after(nullptr, settings_);
  } else {
    return "the element has no position: use insert";
  }
  return {};
}

}  // namespace crdt
