#include "trace/script_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/errors.hpp"
#include "support/flat_map.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Real sets have a few thousand distinct events and states. This bounds memory for any other.
constexpr size_t kMaxRememberedBytes = size_t{128} << 20;
// Real lines are below 1 KB.
constexpr size_t kMaxLineBytes = size_t{1} << 20;
// Of blank lines and comments in a row, which a small archive can hold without end.
constexpr size_t kMaxSkippedBytes = size_t{16} << 20;

// Roughly what the text takes once it is read. Each element of a state has a number for each node.
size_t footprint(std::string_view text, int nodes) {
  return (text.size() + 8) * (50 + (5 * nodes));
}

int bounded(const std::string& word, int most, std::string_view what) {
  const int64_t number = parse_integer(word).value_or(0);
  if (number < 1 || number > most) {
    throw InputError(fmt::format(R"("{}" is not a {} from 1 to {})", printable(word), what, most));
  }
  return static_cast<int>(number);
}

Event parse_event(std::string_view text, int nodes) {
  const auto words = split_words(text).value_or(std::vector<std::string>());
  if (words.size() < 3 || std::isalpha(static_cast<unsigned char>(words[2][0])) == 0 ||
      (words[2] == "effect" && words.size() > 3)) {
    throw InputError(fmt::format(
        R"(expected "REQUEST REPLICA ACTION ARGUMENTS" or "REQUEST REPLICA effect", not "{}")",
        printable(text)));
  }
  const int number = bounded(words[0], INT32_MAX, "request number");
  const int node = bounded(words[1], nodes, "replica");
  if (words[2] == "effect") return Delivery{.cause = number, .to = node};
  Request request{.number = number, .node = node, .action = words[2]};
  for (size_t i = 3; i < words.size(); ++i) {
    const auto integer = parse_integer(words[i]);
    request.arguments.push_back(integer ? Value(*integer) : Value(words[i]));
  }
  return request;
}

// A list's state is "n" or groups of five words, and a queue's has four.
bool is_list_state(std::string_view line) {
  const auto words = split_words(line);
  return line.find(';') != std::string_view::npos || !words || words->size() != 4;
}

class ScriptReader final : public TraceSource {
 public:
  explicit ScriptReader(InputFile file) : file_(std::move(file)) {}

  bool next(Trace& trace) override {
    auto line = next_content();
    // A further number starts another script, as when files are joined with cat.
    if (line && (nodes_ == 0 || line->find_first_of(" \t") == std::string_view::npos)) {
      at_line([&] { start_script(*line); });
      line = next_content();
      if (!line) fail("no traces follow the number of replicas; is the file cut short?");
    }
    if (!line) return false;
    if (remembered_bytes_ > kMaxRememberedBytes) forget();
    trace.nodes = nodes_;
    trace.start_time.reset();
    if (trace.storage != storage_) trace.storage = storage_;
    at_line([&] { read_events(*line, trace.steps); });
    line = next_content();
    if (!line) fail("the file ends before this trace's state; is it cut short?");
    at_line([&] { trace.steps.back().expected = ending(*line); });
    return true;
  }

  [[nodiscard]] std::optional<double> fraction_read() const override {
    return file_.fraction_read();
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", file_.name(), file_.line_number(), problem));
  }

  template <typename Work>
  void at_line(Work work) {
    try {
      work();
    } catch (const InputError& error) {
      fail(error.what());
    }
  }

  std::optional<std::string_view> next_content() {
    size_t skipped_bytes = 0;
    while (const auto line = file_.next_line()) {
      if (line->size() > kMaxLineBytes) {
        fail(fmt::format("a script's line is over the limit of {} MB", kMaxLineBytes >> 20));
      }
      const std::string_view content = trimmed(line->substr(0, line->find('#')));
      if (!content.empty() && !content.starts_with("//")) return content;
      skipped_bytes += line->size() + 1;
      if (skipped_bytes > kMaxSkippedBytes) {
        fail(fmt::format("blank lines and comments go on for over the limit of {} MB",
                         kMaxSkippedBytes >> 20));
      }
    }
    return std::nullopt;
  }

  void start_script(std::string_view line) {
    if (nodes_ == 0 && line.starts_with('{')) {
      throw InputError("this looks like JSON, whose comments start with //, not #");
    }
    if (nodes_ == 0 && !parse_integer(line)) {
      throw InputError(fmt::format(
          R"(this is no trace format that is known: a .script starts with its number of replicas, not "{}")",
          printable(line, 40)));
    }
    nodes_ = bounded(std::string(line), kMaxNodes, "number of replicas");
    is_list_.reset();
    forget();
  }

  void forget() {
    storage_ = std::make_shared<TraceStorage>();
    events_.clear();
    endings_.clear();
    remembered_bytes_ = 0;
  }

  void read_events(std::string_view line, std::vector<Step>& steps) {
    steps.clear();
    int last_request = 0;
    while (!line.empty()) {
      const size_t end = std::min(line.find(';'), line.size());
      const std::string_view text = line.substr(0, end);
      line.remove_prefix(std::min(end + 1, line.size()));
      auto known = events_.find(text);
      if (known == events_.end()) {
        known = events_.emplace(text, storage_->add(parse_event(trimmed(text), nodes_))).first;
        remembered_bytes_ += footprint(text, 0);
      }
      steps.push_back({.event = known->second});
      if (const auto* request = std::get_if<Request>(known->second)) {
        if (request->number <= last_request) {
          throw InputError(fmt::format("request {} cannot follow request {}: numbers must rise",
                                       request->number, last_request));
        }
        last_request = request->number;
      }
    }
  }

  const Expectation* ending(std::string_view line) {
    if (const auto known = endings_.find(line); known != endings_.end()) return known->second;
    if (!is_list_) is_list_ = is_list_state(line);
    const Value* state = storage_->add_state(script_state(line, nodes_, *is_list_));
    const Expectation* expected =
        storage_->add(Expectation{.states = std::vector(nodes_, state), .quiet = true});
    endings_.emplace(line, expected);
    remembered_bytes_ += footprint(line, nodes_);
    return expected;
  }

  InputFile file_;
  int nodes_ = 0;
  std::optional<bool> is_list_;
  std::shared_ptr<TraceStorage> storage_;
  size_t remembered_bytes_ = 0;
  FlatMap<std::string, const Event*> events_;
  FlatMap<std::string, const Expectation*> endings_;
};

}  // namespace

std::unique_ptr<TraceSource> read_script(InputFile file) {
  return std::make_unique<ScriptReader>(std::move(file));
}

}  // namespace met
