#include "command.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {

Command::Command(CLI::App& parent, int& status, const std::string& name, const std::string& about)
    : app_(parent.add_subcommand(name, about)), status_(&status) {}

void Command::flag(const std::string& names, bool& target, const std::string& help) {
  app_->add_flag(names, target, help);
}

void Command::option(const std::string& names, const std::string& kind, std::string& target,
                     const std::string& help) {
  app_->add_option(names, target, help)->type_name(kind);
}

void Command::required(const std::string& names, const std::string& kind, std::string& target,
                       const std::string& help) {
  app_->add_option(names, target, help)->type_name(kind)->required();
}

void Command::repeated(const std::string& names, const std::string& kind,
                       std::vector<std::string>& target, const std::string& help) {
  CLI::Option* option = app_->add_option(names, help)->type_name(kind);
  option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  // Not bound to the vector, for which CLI11 would read "[a,b]" as two values.
  option->each([&target](const std::string& value) { target.push_back(value); });
  if (!names.starts_with('-')) option->expected(1, -1)->allow_extra_args();
}

void Command::number(const std::string& names, int64_t& target, int64_t least, int64_t most,
                     const std::string& help) {
  const auto read = [=, &target](const std::string& text) {
    const auto number = parse_integer(text);
    if (!number || *number < least || *number > most) {
      throw InputError(fmt::format(R"({}: "{}" is not a number from {} to {})", names,
                                   printable(text), least, most));
    }
    target = *number;
  };
  app_->add_option_function<std::string>(names, read, help)->type_name("N");
}

void Command::duration(const std::string& names, std::optional<int64_t>& target_ns,
                       const std::string& help) {
  const auto read = [names, &target_ns](const std::string& text) {
    target_ns = parse_duration(text);
    if (target_ns.value_or(0) > 0) return;
    throw InputError(fmt::format(R"({}: "{}" is not a duration such as 500ms, 30s or 2m)", names,
                                 printable(text)));
  };
  app_->add_option_function<std::string>(names, read, help)->type_name("DURATION");
}

void Command::start_time(std::optional<Date>& target) {
  const auto read = [&target](const std::string& text) {
    target = text == "now" ? current_date() : parse_date(text);
    if (target) return;
    throw InputError(
        fmt::format(R"(--start-time: "{}" is neither now nor {})", printable(text), kDateForms));
  };
  app_->add_option_function<std::string>("--start-time", read, "When the nodes' calendars start")
      ->type_name("DATE|now");
}

void Command::choice(const std::string& names, std::string& target,
                     const std::vector<std::string>& choices, const std::string& help) {
  const auto read = [=, &target](const std::string& text) {
    target = text;
    if (std::ranges::find(choices, text) != choices.end()) return;
    throw InputError(
        fmt::format(R"({} cannot be "{}". {})", names, printable(text), suggestion(text, choices)));
  };
  app_->add_option_function<std::string>(names, read, help)->type_name(joined(choices, "|"));
}

void Command::footer(const std::string& text) { app_->footer(text); }

void Command::action(std::function<int()> run) {
  app_->callback([status = status_, run = std::move(run)] { *status = run(); });
}

}  // namespace met
