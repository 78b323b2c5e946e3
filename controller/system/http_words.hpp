// An HTTP request as words: the method, the path, any "Name: value" headers, then the body.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "system/words.hpp"

namespace met {

// Whether the letter may stand in a method or in a header's name.
bool is_http_token(char letter);
bool is_http_header(std::string_view word);

// As words that are joined into this body again, and never taken for a header.
void add_http_body(std::vector<std::string>& words, std::string_view body);

// The templates alone say which words are headers, whatever is put into them. Throws InputError.
std::vector<std::string> expand_http(const Words& request, const Names& names,
                                     ExpansionLimit& limit);

}  // namespace met
