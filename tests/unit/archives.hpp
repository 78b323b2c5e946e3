// Text as xz and zstd save it by default: with a checksum.
#pragma once

#include <lzma.h>
#include <zstd.h>

#include <string>

namespace met::testing {

inline std::string xz(const std::string& text) {
  std::string bytes(lzma_stream_buffer_bound(text.size()), ' ');
  size_t size = 0;
  const lzma_ret result = lzma_easy_buffer_encode(
      0, LZMA_CHECK_CRC64, nullptr, reinterpret_cast<const uint8_t*>(text.data()), text.size(),
      reinterpret_cast<uint8_t*>(bytes.data()), &size, bytes.size());
  return bytes.substr(0, result == LZMA_OK ? size : 0);
}

inline std::string zstd(const std::string& text) {
  std::string bytes(ZSTD_compressBound(text.size()), ' ');
  ZSTD_CCtx* context = ZSTD_createCCtx();
  ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
  bytes.resize(ZSTD_compress2(context, bytes.data(), bytes.size(), text.data(), text.size()));
  ZSTD_freeCCtx(context);
  return bytes;
}

}  // namespace met::testing
