#include <optional>

#include "../archives.hpp"
#include "../helpers.hpp"
#include "support/errors.hpp"
#include "support/input_file.hpp"

namespace met {
namespace {

using namespace std::string_literals;
using namespace testing;

const std::string kText = "1\n1 1 Add 10\n1 10 0 n\n1 1 Add 10 ; 2 1 Inc 4\n1 10 4 n\n";

// Nothing if it is refused.
std::optional<std::string> text_in(const std::string& bytes) {
  try {
    return InputFile(TemporaryFile(bytes).path()).rest_as_text();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

TEST(Archive, MayBeSeveralJoined) {
  EXPECT_EQ(text_in(xz("a") + xz("") + "\0\0\0\0"s + xz("b") + "\0\0\0\0"s), "ab");
  for (const char first : {'\x50', '\x5f'}) {
    const std::string skipped = first + "\x2a\x4d\x18\2\0\0\0xy"s;
    EXPECT_EQ(text_in(skipped + zstd("a").append(zstd("")).append(skipped).append(zstd("b"))),
              "ab");
  }
}

TEST(Archive, IsRefusedWithAnythingAfterIt) {
  for (const std::string& tail : {"\0"s, "x"s, "some more text"s}) {
    EXPECT_EQ(text_in(xz(kText) + tail), std::nullopt);
    EXPECT_EQ(text_in(zstd(kText) + tail), std::nullopt);
  }
}

// Without its whole magic number it is no archive, and its bytes are taken as they are.
TEST(Archive, IsRefusedWhereverItIsCut) {
  for (const auto& [whole, magic_bytes] : {std::pair{xz(kText), 6U}, {zstd(kText), 4U}}) {
    ASSERT_EQ(text_in(whole), kText);
    for (size_t size = magic_bytes; size < whole.size(); ++size) {
      EXPECT_EQ(text_in(whole.substr(0, size)), std::nullopt) << size;
    }
  }
}

TEST(Archive, NeverGivesOtherTextWhicheverBitIsWrong) {
  for (const auto& [whole, magic_bytes] : {std::pair{xz(kText), 6U}, {zstd(kText), 4U}}) {
    for (size_t bit = size_t{8} * magic_bytes; bit < 8 * whole.size(); ++bit) {
      std::string damaged = whole;
      damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ (1 << (bit % 8)));
      EXPECT_EQ(text_in(damaged).value_or(kText), kText) << bit;
    }
  }
}

}  // namespace
}  // namespace met
