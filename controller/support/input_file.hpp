// The one way in for users' files.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace met {

class RunningDigest;

// Streams a file, or standard input for "-". Undoes xz and zstd, known by their first bytes.
// Every method throws InputError with the file's name, also for a compressed file cut short.
class InputFile {
 public:
  // All that is read from the file itself is added to `digest`.
  explicit InputFile(const std::string& path, std::shared_ptr<RunningDigest> digest = nullptr);
  InputFile(InputFile&& other) noexcept;
  InputFile& operator=(InputFile&& other) noexcept;
  ~InputFile();

  // For messages.
  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] std::optional<double> fraction_read() const;

  // The next bytes, up to `count`, without consuming them. Valid until the next call.
  std::string_view peek(size_t count);
  // Fewer than `count` bytes only at the end.
  size_t read(char* into, size_t count);

  // From here on gives UTF-8 with no byte-order mark, also for a UTF-16 file. The two methods
  // below imply it.
  void decode_as_text();
  // Without its LF, CRLF or CR. Valid until the next call; nothing at the end.
  std::optional<std::string_view> next_line();
  // Of the line that was returned last, from 1.
  [[nodiscard]] size_t line_number() const;
  std::string rest_as_text();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace met
