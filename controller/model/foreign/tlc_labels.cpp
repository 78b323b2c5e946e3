#include "model/foreign/tlc_labels.hpp"

#include <fmt/core.h>

#include "support/errors.hpp"

namespace met {

void read_action_label(std::string_view label, ForeignStep& step, const std::string& origin) {
  try {
    TlaText text(label);
    step.action = text.peek() == 0 ? "" : text.word();
    // An action of a named instance.
    while (text.accept("!")) step.action += "!" + std::string(text.word());
    Value::Array parameters;
    if (text.accept("(")) {
      do {
        parameters.push_back(text.value());
      } while (text.accept(","));
      text.expect(")");
    }
    step.parameters = std::move(parameters);
  } catch (const TlaError& error) {
    throw InputError(fmt::format("{}:{}: in the action, {}", origin, step.line, error.what()));
  }
}

TlaState read_printed_state(std::string_view text, const std::string& origin, size_t line,
                            bool is_one_line) {
  try {
    return TlaState(text);
  } catch (const TlaError& error) {
    throw InputError(fmt::format("{}:{}: in the state, {}", origin,
                                 line + (is_one_line ? 0 : error.lines_before()), error.what()));
  }
}

}  // namespace met
