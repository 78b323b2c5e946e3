#include "debugger/commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "debugger/debugger.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct Group {
  std::string title;
  std::vector<PromptCommand> commands;
};

void help(DebugContext& context, Arguments& arguments);

void quit(DebugContext& context, Arguments& arguments) {
  arguments.require_end();
  context.has_quit = true;
}

const std::vector<Group>& groups() {
  static const std::vector<Group> all{
      {"Make something happen", event_commands()},
      {"Faults", fault_commands()},
      {"Look", look_commands()},
      {"Move through the history and the trace", travel_commands()},
      {"Make a regression test", keep_commands()},
      {"Other programs", tool_commands()},
      {"The prompt",
       {{"help", "[COMMAND]", "List the commands, or explain one", help},
        {"quit", "", "End the nodes and leave (also Ctrl-D)", quit}}}};
  return all;
}

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const Group& group : groups()) {
    for (const PromptCommand& command : group.commands) names.push_back(command.name);
  }
  return names;
}

const PromptCommand* find_command(std::string_view name) {
  for (const Group& group : groups()) {
    const auto command = std::ranges::find(group.commands, name, &PromptCommand::name);
    if (command != group.commands.end()) return &*command;
  }
  return nullptr;
}

const PromptCommand& command_named(std::string_view name) {
  if (const PromptCommand* command = find_command(name == "exit" ? "quit" : name)) return *command;
  std::vector<std::string> names = command_names();
  std::vector<std::string> longer = names;
  std::erase_if(longer, [&](const std::string& each) { return !each.starts_with(name); });
  const std::string hint = longer.size() == 1 ? fmt::format(R"(Did you mean "{}"?)", longer[0])
                                              : suggestion(name, names);
  throw InputError(fmt::format(R"(there is no command "{}". {})", printable(name),
                               hint.ends_with('?') ? hint : R"("help" lists them all.)"));
}

std::string usage_of(const PromptCommand& command) {
  return std::string(trimmed(command.name + " " + command.parameters));
}

std::string help_row(const PromptCommand& command) {
  constexpr size_t kUsageColumns = 24;
  const std::string usage = usage_of(command);
  if (usage.size() <= kUsageColumns) {
    return fmt::format("  {:{}}  {}\n", usage, kUsageColumns, command.help);
  }
  return fmt::format("  {}\n  {:{}}  {}\n", usage, "", kUsageColumns, command.help);
}

void help(DebugContext& context, Arguments& arguments) {
  if (!arguments.empty()) {
    return context.screen.say(help_row(command_named(arguments.rest("a name"))));
  }
  context.screen.say(prompt_help());
}

// In a file saved in a code page, a letter would reach a node as other bytes than were meant.
void require_utf8(std::string_view text) {
  for (; !text.empty(); text.remove_prefix(utf8_length(text))) {
    if (utf8_length(text) != 0) continue;
    throw InputError(fmt::format("the byte {} is not UTF-8. Save the script as UTF-8",
                                 printable(text.substr(0, 1))));
  }
}

void add_values(const DebugContext& context, std::string_view kind,
                std::vector<std::string>& words) {
  if (kind.starts_with("NODE")) {
    for (int node = 1; node <= context.cluster.node_count(); ++node) {
      words.push_back(std::to_string(node));
    }
  } else if (kind == "ID" && context.session.has_nodes()) {
    for (const Message& each : context.cluster.pending()) words.push_back(std::to_string(each.id));
  } else if (kind == "ACTION") {
    for (const auto& action : context.cluster.system().actions) words.push_back(action.first);
  } else if (kind == "COMMAND") {
    words = command_names();
  } else if (kind == "FILE") {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(".", error), end; entry != end;
         entry.increment(error)) {
      const std::string name = entry->path().filename();
      if (name.ends_with(".trace.json")) words.push_back(printable(name));
    }
  } else if (!kind.empty() && kind[0] >= 'a' && kind[0] <= 'z') {
    words.emplace_back(kind);
  }
}

}  // namespace

std::string prompt_help() {
  std::string text;
  for (const Group& group : groups()) {
    text += group.title + "\n";
    for (const PromptCommand& command : group.commands) text += help_row(command);
  }
  return text;
}

void run_command(DebugContext& context, std::string_view line) {
  line = trimmed(line);
  if (line.empty() || line.starts_with('#')) return;
  context.has_had_command = true;
  require_utf8(without_comment(line));
  const std::string_view name = line.substr(0, line.find_first_of(" \t"));
  const PromptCommand& command = command_named(name);
  if (!context.session.has_nodes() && command.name != "goto" && command.name != "back" &&
      command.name != "quit" && command.name != "help") {
    throw InputError(fmt::format(R"(the nodes did not start. "goto {}" tries again)",
                                 context.session.history().size()));
  }
  Arguments arguments(line.substr(name.size()), usage_of(command));
  command.run(context, arguments);
}

std::vector<std::string> completions(const DebugContext& context,
                                     const std::vector<std::string>& words) {
  if (words.empty()) return command_names();
  const PromptCommand* command = find_command(words[0]);
  if (command == nullptr) return {};
  std::string parameters = command->parameters;
  constexpr std::string_view kClient = "[as CLIENT] ";
  const bool names_client = words.size() > 1 && words[1] == "as";
  if (parameters.starts_with(kClient) && !names_client) parameters.erase(0, kClient.size());
  std::erase_if(parameters, [](char letter) { return letter == '[' || letter == ']'; });
  const auto positions = split(parameters, ' ');
  std::vector<std::string> values;
  if (words.size() > positions.size()) return values;
  for (const std::string_view kind : split(positions[words.size() - 1], '|')) {
    add_values(context, kind, values);
  }
  return values;
}

}  // namespace met
