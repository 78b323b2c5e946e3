#include "support/byte_stream.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <array>
#include <cstring>

#include "support/errors.hpp"

namespace met {
namespace {

using namespace std::string_view_literals;

constexpr size_t kReadBytes = size_t{128} * 1024;
// Well above what `xz -9` and `zstd --long` need.
constexpr int kMaxWindowBits = 30;
constexpr uint64_t kMaxWindowBytes = uint64_t{1} << kMaxWindowBits;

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
      if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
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
  explicit ZstdStream(BufferedStream input) : input_(std::move(input)) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, kMaxWindowBits);
  }
  ~ZstdStream() override { ZSTD_freeDCtx(context_); }

  size_t read_some(char* into, size_t count) override {
    ZSTD_outBuffer out{into, count, 0};
    while (out.pos == 0) {
      const std::string_view bytes = input_.at_least(1);
      if (bytes.empty() && between_frames_) break;
      ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
      const size_t result = ZSTD_decompressStream(context_, &out, &in);
      if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
      if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge) {
        throw InputError("the zstd data needs over 1 GB to unpack");
      }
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
    if (input_.at_least(1).empty()) return 0;
    for (;;) {
      const std::string_view bytes = input_.buffered();
      char* from = const_cast<char*>(bytes.data());
      size_t unread = bytes.size();
      size_t room = count;
      iconv(converter_, &from, &unread, &into, &room);
      input_.consume(bytes.size() - unread);
      if (room != count) return count - room;
      // EINVAL stands for a character that is not all there.
      if (errno != EINVAL || !input_.fill()) {
        throw InputError("the " + encoding_ + " text is broken or cut short");
      }
    }
  }

 private:
  BufferedStream input_;
  std::string encoding_;
  iconv_t converter_;
};

// A ? in the pattern is any byte. Reads no more than it takes to tell, as the writer of a pipe may
// await an answer to a short line.
bool starts_like(BufferedStream& input, std::string_view pattern) {
  for (size_t i = 0; i < pattern.size(); ++i) {
    const std::string_view start = input.at_least(i + 1);
    if (start.size() <= i || (pattern[i] != '?' && pattern[i] != start[i])) return false;
  }
  return true;
}

// Also by a frame that is to be skipped, which pzstd starts with.
bool is_zstd(BufferedStream& input) {
  return starts_like(input, "\x28\xb5\x2f\xfd") ||
         (starts_like(input, "?\x2a\x4d\x18") && (input.buffered()[0] & 0xf0) == 0x50);
}

// With no mark, wide text shows by its zero bytes, as all our formats start in ASCII.
const char* wide_encoding(BufferedStream& input) {
  constexpr std::array<std::pair<std::string_view, const char*>, 8> kSigns{
      {{"\xff\xfe\0\0"sv, "UTF-32LE"},
       {"\0\0\xfe\xff"sv, "UTF-32BE"},
       {"\xff\xfe"sv, "UTF-16LE"},
       {"\xfe\xff"sv, "UTF-16BE"},
       {"\0\0\0"sv, "UTF-32BE"},
       {"?\0\0\0"sv, "UTF-32LE"},
       {"\0"sv, "UTF-16BE"},
       {"?\0"sv, "UTF-16LE"}}};
  for (const auto& [sign, encoding] : kSigns) {
    if (starts_like(input, sign)) return encoding;
  }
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
  if (starts_like(input, "\xfd\x37zXZ\0"sv)) {
    return BufferedStream(std::make_unique<XzStream>(std::move(input)));
  }
  if (is_zstd(input)) return BufferedStream(std::make_unique<ZstdStream>(std::move(input)));
  struct Other {
    std::string_view sign;
    const char* name;
    const char* unpacker;
  };
  for (const Other& other : {Other{"\x1f\x8b", "gzip", "zcat"}, Other{"BZh?1AY", "bzip2", "bzcat"},
                             Other{"PK\3\4", "zip", "unzip -p"}}) {
    if (!starts_like(input, other.sign)) continue;
    throw InputError(
        fmt::format("this is {}, and only xz and zstd are read. Pipe it in through {}, as -",
                    other.name, other.unpacker));
  }
  return input;
}

BufferedStream as_utf8(BufferedStream input) {
  const char* encoding = wide_encoding(input);
  BufferedStream text =
      encoding == nullptr
          ? std::move(input)
          : BufferedStream(std::make_unique<Utf8Stream>(std::move(input), encoding));
  if (starts_like(text, "\xef\xbb\xbf")) text.consume(3);
  // A tool that adds a mark may not see that there is one.
  if (starts_like(text, "\xef\xbb\xbf")) text.consume(3);
  return text;
}

}  // namespace met
