#include <fmt/core.h>

#include <filesystem>
#include <future>

#include "debugger/command_source.hpp"
#include "support/descriptor.hpp"
#include "support/input_file.hpp"

namespace met {
namespace {

// The file that the shell has opened for us, if standard input is one.
std::string script_name() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path path = fs::canonical("/proc/self/fd/0", ignored);
  if (!fs::is_regular_file(path, ignored)) return "standard input";
  const fs::path relative = fs::proximate(path, ignored);
  return relative.string().starts_with("../") ? path : relative;
}

class ScriptSource final : public CommandSource {
 public:
  explicit ScriptSource(SourceHooks hooks) : hooks_(std::move(hooks)) {}

  // InputFile blocks and buffers, so it reads on a thread while this one does the other work.
  std::optional<std::string> next_line() override {
    Pipe done;
    auto line = std::async(std::launch::async, [this, &done]() -> std::optional<std::string> {
      const Descriptor closed_at_the_end = std::move(done.write_end);
      if (!file_) file_.emplace("-");
      const auto text = file_->next_line();
      return text ? std::optional(std::string(*text)) : std::nullopt;
    });
    while (!hooks_.wait(done.read_end.get())) {
    }
    return line.get();
  }

  [[nodiscard]] std::string place() const override {
    return fmt::format("{}:{}: ", name_, file_->line_number());
  }

 private:
  SourceHooks hooks_;
  std::string name_ = script_name();
  std::optional<InputFile> file_;
};

}  // namespace

std::unique_ptr<CommandSource> script_source(SourceHooks hooks) {
  return std::make_unique<ScriptSource>(std::move(hooks));
}

}  // namespace met
