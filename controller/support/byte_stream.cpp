#include "support/byte_stream.hpp"

#include <iconv.h>
#include <lzma.h>
#include <zstd.h>

#include <cstring>

#include "support/errors.hpp"

namespace met {
namespace {

using namespace std::string_view_literals;

constexpr size_t kReadBytes = size_t{128} * 1024;
// Well above what `xz -9` and `zstd --long` need.
constexpr uint64_t kMaxWindowBytes = uint64_t{1} << 30;

class XzStream final : public ByteStream {
 public:
  explicit XzStream(BufferedStream input) : input_(std::move(input)) {
    if (lzma_stream_decoder(&stream_, kMaxWindowBytes, LZMA_CONCATENATED) != LZMA_OK) {
      throw std::bad_alloc();
    }
  }
  ~XzStream() override { lzma_end(&stream_); }

  size_t read_some(char* into, size_t count) override {
    stream_.next_out = reinterpret_cast<uint8_t*>(into);
    stream_.avail_out = count;
    while (!ended_ && stream_.avail_out == count) {
      const std::string_view bytes = input_.at_least(1);
      stream_.next_in = reinterpret_cast<const uint8_t*>(bytes.data());
      stream_.avail_in = bytes.size();
      const lzma_ret result = lzma_code(&stream_, bytes.empty() ? LZMA_FINISH : LZMA_RUN);
      input_.consume(bytes.size() - stream_.avail_in);
      ended_ = result == LZMA_STREAM_END;
      if (result == LZMA_BUF_ERROR) throw InputError("the xz data is cut short");
      if (result == LZMA_MEMLIMIT_ERROR) throw InputError("the xz data needs over 1 GB to unpack");
      if (!ended_ && result != LZMA_OK) throw InputError("the xz data is corrupt");
    }
    return count - stream_.avail_out;
  }

 private:
  BufferedStream input_;
  lzma_stream stream_ = LZMA_STREAM_INIT;
  bool ended_ = false;
};

class ZstdStream final : public ByteStream {
 public:
  explicit ZstdStream(BufferedStream input) : input_(std::move(input)) {}
  ~ZstdStream() override { ZSTD_freeDCtx(context_); }

  size_t read_some(char* into, size_t count) override {
    ZSTD_outBuffer out{into, count, 0};
    while (out.pos == 0) {
      const std::string_view bytes = input_.at_least(1);
      if (bytes.empty() && between_frames_) break;
      ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
      const size_t result = ZSTD_decompressStream(context_, &out, &in);
      if (ZSTD_isError(result) != 0) {
        throw InputError(std::string("the zstd data is corrupt: ") + ZSTD_getErrorName(result));
      }
      input_.consume(in.pos);
      between_frames_ = result == 0;
      if (bytes.empty() && out.pos == 0 && !between_frames_) {
        throw InputError("the zstd data is cut short");
      }
    }
    return out.pos;
  }

 private:
  BufferedStream input_;
  ZSTD_DCtx* context_ = ZSTD_createDCtx();
  bool between_frames_ = false;
};

class Utf8Stream final : public ByteStream {
 public:
  Utf8Stream(BufferedStream input, const char* encoding)
      : input_(std::move(input)), encoding_(encoding), converter_(iconv_open("UTF-8", encoding)) {
    if (converter_ == reinterpret_cast<iconv_t>(-1)) {
      throw InputError("cannot read " + encoding_ + " here; save the file as UTF-8");
    }
  }
  ~Utf8Stream() override { iconv_close(converter_); }

  size_t read_some(char* into, size_t count) override {
    // No character is longer, so a pass that converts nothing has met a broken one.
    const std::string_view bytes = input_.at_least(4);
    if (bytes.empty()) return 0;
    char* from = const_cast<char*>(bytes.data());
    size_t unread = bytes.size();
    size_t room = count;
    iconv(converter_, &from, &unread, &into, &room);
    if (room == count) throw InputError("the " + encoding_ + " text is broken or cut short");
    input_.consume(bytes.size() - unread);
    return count - room;
  }

 private:
  BufferedStream input_;
  std::string encoding_;
  iconv_t converter_;
};

// With no mark, wide text shows by its zero bytes, as all our formats start in ASCII.
const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  if (start.size() < 4) return nullptr;
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

bool BufferedStream::fill() {
  if (ended_) return false;
  if (begin_ != 0) {
    std::memmove(bytes_.data(), bytes_.data() + begin_, end_ - begin_);
    end_ -= begin_;
    begin_ = 0;
  }
  if (bytes_.size() < end_ + kReadBytes) bytes_.resize(end_ + kReadBytes);
  const size_t count = source_->read_some(bytes_.data() + end_, bytes_.size() - end_);
  end_ += count;
  ended_ = count == 0;
  return !ended_;
}

std::string_view BufferedStream::at_least(size_t count) {
  while (end_ - begin_ < count && fill()) {
  }
  return buffered();
}

BufferedStream decompressed(BufferedStream input) {
  const std::string_view start = input.at_least(6);
  if (start.starts_with("\xfd\x37zXZ\0"sv)) {
    return BufferedStream(std::make_unique<XzStream>(std::move(input)));
  }
  // The second is the skippable frame that pzstd starts with.
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18")) {
    return BufferedStream(std::make_unique<ZstdStream>(std::move(input)));
  }
  if (start.starts_with("\x1f\x8b")) {
    throw InputError("this is gzip, and only xz and zstd are read. Pipe it in through zcat, as -");
  }
  return input;
}

BufferedStream as_utf8(BufferedStream input) {
  const char* encoding = wide_encoding(input.at_least(4));
  BufferedStream text =
      encoding == nullptr
          ? std::move(input)
          : BufferedStream(std::make_unique<Utf8Stream>(std::move(input), encoding));
  while (text.at_least(3).starts_with("\xef\xbb\xbf")) text.consume(3);
  return text;
}

}  // namespace met
