#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <csignal>
#include <cstdio>
#include <cwchar>
#include <utility>

#include "debugger/command_source.hpp"
#include "debugger/stop_key.hpp"
#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr int kHistoryLines = 1000;

volatile std::sig_atomic_t must_refit = 0;

// After Ctrl-Z the shell has reset the terminal, and after a resize lines wrap elsewhere.
void notice_terminal_changes() {
  struct sigaction action{};
  action.sa_handler = [](int /*number*/) { must_refit = 1; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGWINCH, SIGCONT}) sigaction(number, &action, nullptr);
}

std::string history_path() {
  try {
    return cache_folder("debugger") + "/history";
  } catch (const InputError&) {
    // With nowhere to keep it, the history lasts for this session.
    return "";
  }
}

std::string common_start(const std::vector<std::string>& words) {
  std::string start = words.front();
  for (const std::string& word : words) {
    start.erase(std::ranges::mismatch(start, word).in1, start.end());
  }
  return start;
}

class TerminalSource final : public CommandSource {
 public:
  explicit TerminalSource(SourceHooks hooks) : hooks_(std::move(hooks)) {
    // In the C locale libedit would drop every letter beyond ASCII.
    std::setlocale(LC_CTYPE, "");
    if (MB_CUR_MAX == 1) std::setlocale(LC_CTYPE, "C.UTF-8");
    HistEvent event;
    history(history_, &event, H_SETSIZE, kHistoryLines);
    history(history_, &event, H_SETUNIQUE, 1);
    history(history_, &event, H_LOAD, history_path_.c_str());

    editor_ = el_init("met-intercept", stdin, screen_, stderr);
    el_set(editor_, EL_CLIENTDATA, this);
    el_set(editor_, EL_EDITOR, "emacs");
    el_set(editor_, EL_HIST, history, history_);
    el_set(editor_, EL_PROMPT, +[](EditLine* editor) { return of(editor).prompt_.data(); });
    el_set(
        editor_, EL_GETCFN,
        +[](EditLine* editor, wchar_t* letter) { return of(editor).read_letter(*letter); });
    // The narrow form copies the two texts, and never frees them.
    el_wset(
        editor_, EL_ADDFN, L"complete", L"Complete a word",
        +[](EditLine* editor, int /*key*/) { return of(editor).complete(); });
    el_set(editor_, EL_BIND, "^I", "complete", nullptr);
    el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_set(editor_, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
    el_source(editor_, nullptr);
    catch_stop_key();
    notice_terminal_changes();
  }
  TerminalSource(const TerminalSource&) = delete;
  TerminalSource& operator=(const TerminalSource&) = delete;
  ~TerminalSource() override {
    el_end(editor_);
    history_end(history_);
  }

  std::optional<std::string> next_line() override {
    prompt_ = hooks_.prompt();
    take_stop_key();
    // Before the prompt shows, or keys that follow it at once would be echoed twice.
    el_set(editor_, EL_PREP_TERM, 1);
    int length = 0;
    const char* typed = el_gets(editor_, &length);
    if (typed == nullptr) {
      show("\n");
      return take_stop_key() ? std::optional<std::string>("") : std::nullopt;
    }
    std::string line(trimmed(typed));
    if (!line.empty()) {
      HistEvent event;
      history(history_, &event, H_ENTER, line.c_str());
      history(history_, &event, H_SAVE, history_path_.c_str());
    }
    return line;
  }

  [[nodiscard]] std::string place() const override { return ""; }

  void make_room() override {
    if (!std::exchange(is_line_erased_, true)) show("\r\033[K");
  }

 private:
  static TerminalSource& of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<TerminalSource*>(self);
  }

  void show(std::string_view text) const {
    std::fflush(screen_);
    write_all(fileno(screen_), text);
  }

  // False at Ctrl-C.
  bool await_key() {
    for (;;) {
      if (is_stop_key_pressed()) return false;
      const bool is_ready = hooks_.wait(STDIN_FILENO);
      prompt_ = hooks_.prompt();
      if (must_refit != 0) {
        must_refit = 0;
        el_resize(editor_);
        el_set(editor_, EL_PREP_TERM, 0);
        el_set(editor_, EL_PREP_TERM, 1);
        make_room();
      }
      if (std::exchange(is_line_erased_, false)) el_set(editor_, EL_REFRESH);
      if (is_ready) return true;
    }
  }

  // As libedit wants it: 1 for a letter, 0 at the end, -1 to give the line up.
  int read_letter(wchar_t& letter) {
    std::mbstate_t state{};
    for (;;) {
      char byte = 0;
      if (!await_key()) return -1;
      if (read(STDIN_FILENO, &byte, 1) != 1) return 0;
      const size_t result = std::mbrtowc(&letter, &byte, 1, &state);
      if (result <= 1) return 1;
      if (result == static_cast<size_t>(-1)) state = {};
    }
  }

  unsigned char complete() {
    const LineInfo* line = el_line(editor_);
    const std::string_view typed(line->buffer, line->cursor);
    const size_t start = typed.rfind(' ') + 1;
    auto words = split_words(typed.substr(0, start));
    if (!words) return CC_ERROR;
    std::vector<std::string> matches = hooks_.complete(*words);
    std::erase_if(matches, [&](auto& word) { return !word.starts_with(typed.substr(start)); });
    if (matches.empty()) return CC_ERROR;
    const std::string more =
        common_start(matches).substr(typed.size() - start) + (matches.size() == 1 ? " " : "");
    if (!more.empty()) return el_insertstr(editor_, more.c_str()) == 0 ? CC_REFRESH : CC_ERROR;
    show("\n" + printable(joined(matches, "  "), 2000) + "\n");
    return CC_REDISPLAY;
  }

  SourceHooks hooks_;
  // With the output in a pipe or file, the prompt still reaches the person.
  FILE* screen_ = isatty(STDOUT_FILENO) != 0 ? stdout : stderr;
  History* history_ = history_init();
  std::string history_path_ = history_path();
  EditLine* editor_ = nullptr;
  std::string prompt_;
  bool is_line_erased_ = false;
};

}  // namespace

std::unique_ptr<CommandSource> terminal_source(SourceHooks hooks) {
  return std::make_unique<TerminalSource>(std::move(hooks));
}

}  // namespace met
