#include "report/markup.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/text.hpp"

namespace met {
namespace {

TEST(Markup, EscapesWhatWouldBeRead) {
  EXPECT_EQ(as_markup("<a b=\"c\">'&é\n"), "&lt;a b=&quot;c&quot;&gt;&#39;&amp;é\n");
}

TEST(Markup, AnyBytesBecomeCharactersThatXmlAllows) {
  std::mt19937 random(1);
  for (int round = 0; round < 1000; ++round) {
    std::string bytes(random() % 40, 0);
    for (char& byte : bytes) byte = static_cast<char>(random());
    const std::string markup = as_markup(bytes);
    for (std::string_view rest = markup; !rest.empty(); rest.remove_prefix(utf8_length(rest))) {
      ASSERT_NE(utf8_length(rest), 0U);
      ASSERT_TRUE(static_cast<unsigned char>(rest[0]) >= ' ' || rest[0] == '\n');
      ASSERT_NE(rest[0], '<');
    }
  }
}

TEST(Markup, ShortensByWholeCharacters) {
  EXPECT_EQ(shortened("ééé", 3), "ééé");
  EXPECT_EQ(shortened("éééé", 3), "éé…");
  EXPECT_EQ(shortened("", 3), "");
}

}  // namespace
}  // namespace met
