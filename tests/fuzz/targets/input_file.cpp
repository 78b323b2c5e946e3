// Decompression, text encodings and line ends.
#include "support/input_file.hpp"

#include <optional>

#include "../../unit/archives.hpp"
#include "harness.hpp"
#include "support/byte_stream.hpp"
#include "support/hash.hpp"

namespace met::fuzz {
namespace {

using namespace std::string_literals;
using testing::xz;
using testing::zstd;

// An archive of a few bytes can hold any amount.
constexpr size_t kMaxTextBytes = size_t{1} << 18;

class PieceStream final : public ByteStream {
 public:
  PieceStream(std::string_view bytes, size_t piece_bytes) : rest_(bytes), piece_(piece_bytes) {}

  size_t read_some(char* into, size_t count) override {
    const size_t copied = rest_.copy(into, std::min(count, piece_));
    rest_.remove_prefix(copied);
    return copied;
  }

 private:
  std::string_view rest_;
  size_t piece_;
};

// Nothing if it is refused.
std::optional<std::string> text_in(std::string_view bytes, size_t piece_bytes) {
  std::optional<std::string> text;
  accepts([&] {
    BufferedStream raw(std::make_unique<PieceStream>(bytes, piece_bytes));
    text = as_utf8(decompressed(std::move(raw))).at_least(kMaxTextBytes);
  });
  return text;
}

std::string with_line_feeds(std::string_view text) {
  std::string lines;
  for (size_t at = 0; at < text.size(); ++at) {
    if (!text.substr(at).starts_with("\r\n")) lines += text[at] == '\r' ? '\n' : text[at];
  }
  return lines.empty() || lines.ends_with('\n') ? lines : lines + '\n';
}

}  // namespace

bool check(std::string_view input) {
  const auto text = text_in(input, SIZE_MAX);
  if (text && text->size() >= kMaxTextBytes) return true;
  const auto in_pieces = text_in(input, 1 + (hash_bytes(input) % 7));
  if (in_pieces && in_pieces->size() >= kMaxTextBytes) return true;
  require(in_pieces == text, "the size of reads makes no difference");

  std::string lines;
  const bool is_read = accepts([&] {
    InputFile file(MemoryFile(input).path());
    while (const auto line = file.next_line()) lines.append(*line) += '\n';
  });
  require(is_read == text.has_value(), "a file is refused as its stream is");
  require(!text || lines == with_line_feeds(*text), "the lines are those of the text");
  return is_read;
}

Texts seeds() {
  const std::string text = "2\r\n1 1 Add é\r\rn n n n\n\n😀";
  const std::string wide = "\xff\xfe{\0\r\0\n\0\x3d\xd8\x00\xde"s;
  return {text,
          "\xef\xbb\xbf" + text,
          wide,
          "\0{\0\n"s,
          "\0\0\xfe\xff\0\0\0{"s,
          xz(text),
          xz(wide) + "\0\0\0\0"s + xz("x\0"s),
          zstd(text + text + text),
          "\x5a\x2a\x4d\x18\2\0\0\0ab"s + zstd(wide) + zstd("x\0"s)};
}

std::string_view dictionary() {
  return "\r\n \xef\xbb\xbf \xff\xfe \xfe\xff \x28\xb5\x2f\xfd \x50\x2a\x4d\x18 \x1f\x8b";
}

}  // namespace met::fuzz
