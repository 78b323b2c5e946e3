// HTTP/1.1, for links and for clients.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

struct http_parser;

namespace met {

// Finds the messages of one direction. A chunked body may stream for ever, so its headers and
// each chunk are messages. After an upgrade, each burst is.
class HttpScanner {
 public:
  HttpScanner();
  ~HttpScanner();

  // `bytes` starts where the last message ended. 0 if none is whole. Throws FramingError.
  size_t message_length(std::string_view bytes);

 private:
  std::unique_ptr<http_parser> parser_;
  size_t scanned_ = 0;
  bool at_boundary_ = false;
  bool upgraded_ = false;
};

// The method, the path, any "Name: value" headers, then the body. Throws InputError.
std::string encode_http(const std::vector<std::string>& words);

// Of the first final response, with any interim ones before it; 0 if it is not all there. Throws
// FramingError.
size_t http_response_length(std::string_view bytes, bool answers_head);

// {"status": N, "body": TEXT}.
Value decode_http_response(std::string_view bytes);

}  // namespace met
