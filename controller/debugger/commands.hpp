// The prompt's commands. Each file lists its own, for `help` and completion too.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "debugger/context.hpp"

namespace met {

struct PromptCommand {
  std::string name;
  // Completion reads it: NODE, ID, ACTION and FILE stand for those, and a|b for either word.
  std::string parameters;
  std::string help;
  // Checks all of its arguments before it changes anything.
  std::function<void(DebugContext&, Arguments&)> run;
};

std::vector<PromptCommand> event_commands();
std::vector<PromptCommand> fault_commands();
std::vector<PromptCommand> look_commands();
std::vector<PromptCommand> travel_commands();
std::vector<PromptCommand> keep_commands();
std::vector<PromptCommand> tool_commands();

// Throws InputError for a mistake, and what the session throws.
void run_command(DebugContext& context, std::string_view line);
// All that can follow these words.
std::vector<std::string> completions(const DebugContext& context,
                                     const std::vector<std::string>& words);

// Lets time pass first, if the node needs that to listen.
void send_request(DebugContext& context, const Request& request);
// What selects the pending message that is named next. Throws InputError unless it is free to go.
Delivery selection_in(const DebugContext& context, Arguments& arguments);

}  // namespace met
