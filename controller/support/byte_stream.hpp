// The layers under InputFile. Each throws InputError, without the file's name.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

namespace met {

class ByteStream {
 public:
  virtual ~ByteStream() = default;
  // At least one byte, or none at the end.
  virtual size_t read_some(char* into, size_t count) = 0;
};

class BufferedStream {
 public:
  BufferedStream() = default;
  explicit BufferedStream(std::unique_ptr<ByteStream> source) : source_(std::move(source)) {}

  [[nodiscard]] std::string_view buffered() const {
    return {bytes_.data() + begin_, end_ - begin_};
  }
  void consume(size_t count) { begin_ += count; }
  // Buffers more. False at the end.
  bool fill();
  // What is buffered once that is `count` bytes or the stream has ended.
  std::string_view at_least(size_t count);

 private:
  std::unique_ptr<ByteStream> source_;
  std::vector<char> bytes_;
  size_t begin_ = 0;
  size_t end_ = 0;
  bool ended_ = false;
};

// Each returns its input if that does not start like the encoding it undoes.
BufferedStream decompressed(BufferedStream input);
BufferedStream as_utf8(BufferedStream input);

}  // namespace met
