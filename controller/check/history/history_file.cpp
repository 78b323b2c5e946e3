#include "check/history/history_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "check/history/edn.hpp"
#include "support/errors.hpp"
#include "support/flat_map.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

const Value::Array* pair_in(const Value& value) {
  return value.array() != nullptr && value.array()->size() == 2 ? value.array() : nullptr;
}

// Joins each invocation with its completion.
class HistoryBuilder {
 public:
  HistoryBuilder(HistoryKind kind, const std::string& origin) : kind_(kind), origin_(origin) {}

  void add(const Value& entry, int line) {
    line_ = line;
    if (entry.object() == nullptr) fail("this is no operation: " + printable(to_json(entry), 60));
    const Value& process = required(entry, "process");
    // Its entries are faults, not operations.
    if (keyword_in(process) == "nemesis") return;
    const size_t type = one_of(entry, "type", {"ok", "fail", "info", "invoke"});
    const Value* value = entry.find("value");
    Operation operation{.process = to_canonical_json(process),
                        .function = function_of(entry),
                        .value = value != nullptr ? *value : Value(),
                        .start = ++entries_,
                        .start_line = line};
    if (const Value* key = entry.find("key")) operation.key = to_canonical_json(*key);
    type == 3 ? invoke(std::move(operation)) : complete(operation, Operation::Outcome(type));
  }

  std::vector<Operation> finish() {
    if (operations_.empty()) throw InputError(origin_ + ": the history has no operations");
    const bool has_keys = has_keys_in_values();
    for (Operation& operation : operations_) {
      line_ = operation.start_line;
      if (has_keys) take_key(operation);
      require_fitting_value(operation);
    }
    return std::move(operations_);
  }

 private:
  using Function = Operation::Function;

  [[noreturn]] void fail(const std::string& problem) const {
    throw InputError(fmt::format("{}:{}: {}", origin_, line_, problem));
  }

  const Value& required(const Value& entry, const char* key) const {
    const Value* value = entry.find(key);
    if (value == nullptr) fail(fmt::format(R"(the operation has no "{}")", key));
    return *value;
  }

  // Some converters to JSON keep a keyword's colon.
  static std::string_view keyword_in(const Value& value) {
    const std::string_view text = value.text() != nullptr ? *value.text() : std::string_view();
    return text.substr(text.starts_with(':') ? 1 : 0);
  }

  size_t one_of(const Value& entry, const char* key,
                std::initializer_list<std::string_view> names) const {
    const Value& value = required(entry, key);
    const auto* const name = std::ranges::find(names, keyword_in(value));
    if (name != names.end()) return name - names.begin();
    fail(fmt::format(R"("{}" cannot be {}{}. {})", key, printable(to_json(value), 60),
                     key[0] == 'f' ? " with this --kind" : "",
                     suggestion(keyword_in(value), {names.begin(), names.end()})));
  }

  [[nodiscard]] Function function_of(const Value& entry) const {
    if (kind_ == HistoryKind::kRegister)
      return Function(one_of(entry, "f", {"read", "write", "cas"}));
    return one_of(entry, "f", {"read", "add"}) == 0 ? Function::kRead : Function::kAdd;
  }

  void invoke(Operation operation) {
    const auto [open, is_new] = open_.try_emplace(operation.process, operations_.size());
    if (!is_new) {
      fail(fmt::format("process {} invokes again, while its operation of line {} is still open",
                       printable(operation.process), operations_[open->second].start_line));
    }
    if (operation.function == Function::kRead) {
      const Value::Array* pair = pair_in(operation.value);
      ++(pair != nullptr && (*pair)[1].is_null() ? reads_with_key_ : reads_without_key_);
    }
    operations_.push_back(std::move(operation));
  }

  void complete(Operation& completion, Operation::Outcome outcome) {
    const auto open = open_.find(completion.process);
    if (open == open_.end()) {
      fail(fmt::format("process {} completes an operation that it has not invoked",
                       printable(completion.process)));
    }
    Operation& operation = operations_[open->second];
    open_.erase(open);
    const bool is_ok = outcome == Operation::Outcome::kOk;
    const bool is_read = operation.function == Function::kRead;
    if (completion.function != operation.function ||
        (!completion.key.empty() && completion.key != operation.key) ||
        (is_ok && !is_read && !completion.value.is_null() && completion.value != operation.value)) {
      fail(fmt::format("this is not the operation that process {} invoked on line {}",
                       printable(operation.process), operation.start_line));
    }
    operation.outcome = outcome;
    operation.end_line = line_;
    if (outcome != Operation::Outcome::kUnknown) operation.end = completion.start;
    if (is_ok && is_read) operation.value = std::move(completion.value);
  }

  // Jepsen's tests of many keys write each value as [key, value], and so invoke a read with
  // [key, null].
  [[nodiscard]] bool has_keys_in_values() const {
    if (reads_with_key_ + reads_without_key_ != 0) return reads_without_key_ == 0;
    return std::ranges::all_of(operations_, [](const Operation& operation) {
      const Value::Array* pair = pair_in(operation.value);
      return pair != nullptr &&
             (operation.function != Function::kCas || pair_in((*pair)[1]) != nullptr);
    });
  }

  void take_key(Operation& operation) const {
    const Value::Array* pair = pair_in(operation.value);
    if (pair == nullptr) fail("the reads name keys, so each value must be [key, value]");
    operation.key = to_canonical_json((*pair)[0]);
    operation.value = Value((*pair)[1]);
  }

  void require_fitting_value(const Operation& operation) {
    const Value& value = operation.value;
    const bool is_read = operation.function == Function::kRead;
    if (is_read && operation.outcome != Operation::Outcome::kOk) return;
    if (is_read) line_ = operation.end_line;
    const char* wanted = nullptr;
    if (operation.function == Function::kCas && pair_in(value) == nullptr) wanted = "[old, new]";
    if (kind_ == HistoryKind::kCounter && value.integer() == nullptr) wanted = "an integer";
    if (kind_ == HistoryKind::kSet && is_read && value.array() == nullptr) wanted = "a list";
    if (wanted == nullptr) return;
    fail(fmt::format(R"(the "value" must be {}, not {})", wanted, printable(to_json(value), 60)));
  }

  HistoryKind kind_;
  const std::string& origin_;
  int line_ = 0;
  size_t entries_ = 0;
  size_t reads_with_key_ = 0;
  size_t reads_without_key_ = 0;
  std::vector<Operation> operations_;
  // By process, the index of its operation.
  FlatMap<std::string, size_t> open_;
};

// The first key of an operation is a string in JSON, and a keyword in EDN.
bool looks_like_edn(std::string_view start) {
  const size_t at = start.find_first_of("\"/:;#(");
  return at != start.npos && start[at] != '"' && start[at] != '/';
}

void read_json_lines(InputFile& file, HistoryBuilder& builder) {
  const std::string no_origin;
  while (const auto line = file.next_line()) {
    const std::string_view text = trimmed(*line);
    if (text.empty() || text.starts_with("//")) continue;
    Value entry;
    try {
      entry = parse_json(text, no_origin);
    } catch (const InputError& error) {
      const std::string_view problem = error.what();
      throw InputError(fmt::format("{}:{}:{}. A history has one operation a line", file.name(),
                                   file.line_number(), problem.substr(problem.find(' '))));
    }
    builder.add(entry, static_cast<int>(file.line_number()));
  }
}

}  // namespace

std::vector<Operation> read_history(const std::string& path, HistoryKind kind) {
  InputFile file(path);
  file.decode_as_text();
  HistoryBuilder builder(kind, file.name());
  const std::string_view start = trimmed(file.peek(4096));
  const auto add = [&](const Value& entry) { builder.add(entry, entry.line()); };
  if (looks_like_edn(start)) {
    for_each_edn_item(file.rest_as_text(), file.name(), add);
  } else if (start.starts_with('[')) {
    const Value list = parse_json(file.rest_as_text(), file.name());
    std::ranges::for_each(*list.array(), add);
  } else {
    read_json_lines(file, builder);
  }
  return builder.finish();
}

}  // namespace met
