// What a client sends and gets, in each protocol of a system file.
#pragma once

#include <string>
#include <string_view>

#include "system/plan.hpp"

namespace met {

// Throws InputError for words that the protocol cannot carry.
std::string encode_request(const ClientSettings& client, const RequestWords& words);

// Of the first reply to `request`; 0 if it is not all there. Throws FramingError.
size_t reply_length(const ClientSettings& client, std::string_view request, std::string_view bytes);

// How much of a request the functions here need.
inline constexpr size_t kRequestStartBytes = 48;

// Whether the server sent it of its own accord, so that `request` still waits for its reply.
bool is_push(const ClientSettings& client, std::string_view request, std::string_view reply);
// Whether each request gets one reply, in the order of the requests.
bool answers_in_order(const ClientSettings& client);
// Whether no request but a handshake changes what later ones on its connection see.
bool has_known_handshake(const ClientSettings& client);
// Whether the request logs its connection in or chooses how that one is served, and does no more.
bool is_handshake(const ClientSettings& client, std::string_view request);

Value decode_reply(const ClientSettings& client, std::string_view reply);
bool is_refusal(const ClientSettings& client, std::string_view reply);
// What a reply says, without its wrapping: a string's text, an HTTP body, or else JSON.
std::string reply_text(const ClientSettings& client, std::string_view reply);

}  // namespace met
