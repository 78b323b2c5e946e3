#pragma once

#include <memory>
#include <string>

#include "support/errors.hpp"
#include "trace/trace.hpp"

namespace met {

// No verdict could be reached, and the user needs the trace to find out why. The command saves it.
class ErrorWithTrace : public ControlError {
 public:
  // `trace` is null if there is none after all. `name` is a word for its file.
  ErrorWithTrace(const std::string& text, const Trace* trace, const char* name = "unrepeated")
      : ControlError(text),
        trace_(trace != nullptr ? std::make_shared<Trace>(*trace) : nullptr),
        name_(name) {}

  [[nodiscard]] const Trace* trace() const { return trace_.get(); }
  [[nodiscard]] const char* name() const { return name_; }

 private:
  // So that a copy cannot throw.
  std::shared_ptr<const Trace> trace_;
  const char* name_;
};

}  // namespace met
