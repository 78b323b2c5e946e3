#include "support/input_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cstring>

#include "support/byte_stream.hpp"
#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/hash.hpp"

namespace met {
namespace {

constexpr size_t kMaxTextBytes = size_t{256} << 20;

class FileStream final : public ByteStream {
 public:
  FileStream(Descriptor descriptor, uint64_t& bytes_read, std::shared_ptr<RunningDigest> digest)
      : descriptor_(std::move(descriptor)), bytes_read_(bytes_read), digest_(std::move(digest)) {}

  size_t read_some(char* into, size_t count) override {
    ssize_t got = 0;
    while ((got = ::read(descriptor_.get(), into, count)) < 0) {
      if (errno != EINTR) throw InputError(std::strerror(errno));
    }
    bytes_read_ += static_cast<uint64_t>(got);
    if (digest_) digest_->add({into, static_cast<size_t>(got)});
    return static_cast<size_t>(got);
  }

 private:
  Descriptor descriptor_;
  uint64_t& bytes_read_;
  std::shared_ptr<RunningDigest> digest_;
};

size_t find_line_end(std::string_view bytes, size_t from) {
  // Piece by piece, so that a file with only one kind of line end is not searched to its end.
  constexpr size_t kPieceBytes = 512;
  for (; from < bytes.size(); from += kPieceBytes) {
    const std::string_view piece = bytes.substr(from, kPieceBytes);
    const size_t feed = piece.find('\n');
    const size_t end = std::min(feed, piece.substr(0, feed).find('\r'));
    if (end != std::string_view::npos) return from + end;
  }
  return std::string_view::npos;
}

}  // namespace

struct InputFile::State {
  std::string name;
  uint64_t size_bytes = 0;
  uint64_t bytes_read = 0;
  BufferedStream stream;
  bool is_text = false;
  size_t line_number = 0;

  template <typename Work>
  auto naming_file(Work work) {
    try {
      return work();
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
  }

  bool fill() {
    if (stream.buffered().size() > kMaxTextBytes) {
      throw InputError(fmt::format("{}:{}: a line or document is over the limit of {} MB", name,
                                   line_number + 1, kMaxTextBytes >> 20));
    }
    return naming_file([&] { return stream.fill(); });
  }
};

InputFile::InputFile(const std::string& path, std::shared_ptr<RunningDigest> digest)
    : state_(std::make_unique<State>()) {
  state_->name = path == "-" ? "standard input" : path;
  Descriptor descriptor(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3)
                                    : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!descriptor.is_open() || fstat(descriptor.get(), &status) != 0) {
    throw InputError(with_errno(name()));
  }
  if (S_ISREG(status.st_mode)) state_->size_bytes = static_cast<uint64_t>(status.st_size);
  BufferedStream raw(
      std::make_unique<FileStream>(std::move(descriptor), state_->bytes_read, std::move(digest)));
  state_->stream = state_->naming_file([&] { return decompressed(std::move(raw)); });
}

InputFile::InputFile(InputFile&& other) noexcept = default;
InputFile& InputFile::operator=(InputFile&& other) noexcept = default;
InputFile::~InputFile() = default;

const std::string& InputFile::name() const { return state_->name; }
size_t InputFile::line_number() const { return state_->line_number; }

std::optional<double> InputFile::fraction_read() const {
  if (state_->size_bytes == 0) return std::nullopt;
  return static_cast<double>(state_->bytes_read) / static_cast<double>(state_->size_bytes);
}

std::string_view InputFile::peek(size_t count) {
  return state_->naming_file([&] { return state_->stream.at_least(count).substr(0, count); });
}

size_t InputFile::read(char* into, size_t count) {
  size_t done = 0;
  while (done < count && (!state_->stream.buffered().empty() || state_->fill())) {
    const size_t copied = state_->stream.buffered().copy(into + done, count - done);
    state_->stream.consume(copied);
    done += copied;
  }
  return done;
}

void InputFile::decode_as_text() {
  if (std::exchange(state_->is_text, true)) return;
  state_->stream = state_->naming_file([&] { return as_utf8(std::move(state_->stream)); });
}

std::optional<std::string_view> InputFile::next_line() {
  decode_as_text();
  BufferedStream& stream = state_->stream;
  size_t searched = 0;
  size_t end = 0;
  while ((end = find_line_end(stream.buffered(), searched)) == std::string_view::npos) {
    searched = stream.buffered().size();
    if (state_->fill()) continue;
    if (searched == 0) return std::nullopt;
    end = searched;
    break;
  }
  // The LF of a CRLF may not have been read yet.
  if (stream.buffered().substr(end) == "\r") state_->fill();
  const std::string_view bytes = stream.buffered();
  stream.consume(std::min(bytes.size(), end + (bytes.substr(end).starts_with("\r\n") ? 2 : 1)));
  ++state_->line_number;
  return bytes.substr(0, end);
}

std::string InputFile::rest_as_text() {
  decode_as_text();
  while (state_->fill()) {
  }
  std::string text(state_->stream.buffered());
  state_->stream.consume(text.size());
  return text;
}

}  // namespace met
