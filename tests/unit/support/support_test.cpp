#include "../helpers.hpp"
#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::string_literals;
using namespace testing;
using Lines = std::vector<std::string>;

Lines lines_of(const std::string& bytes) {
  const TemporaryFile saved(bytes);
  InputFile file(saved.path());
  Lines lines;
  while (const auto line = file.next_line()) lines.emplace_back(*line);
  return lines;
}

TEST(InputFile, ReadsTextHoweverItWasSaved) {
  for (const std::string& bytes :
       {"a\n\né\n"s, "a\n\né"s, "a\r\n\r\né\r\n"s, "a\r\ré\r"s,
        "\xef\xbb\xbf"
        "a\n\né\n"s,
        "\xff\xfe"
        "a\0\n\0\n\0\xe9\0"s,
        "\xfe\xff\0a\0\n\0\n\0\xe9"s, "a\0\n\0\n\0\xe9\0"s, "\0\0\0a\0\0\0\n\0\0\0\n\0\0\0\xe9"s,
        "a\0\0\0\n\0\0\0\n\0\0\0\xe9\0\0\0"s}) {
    EXPECT_EQ(lines_of(bytes), (Lines{"a", "", "é"})) << printable(bytes);
  }
}

TEST(InputFile, KeepsCrLfWholeAcrossReads) {
  for (size_t length = (128 * 1024) - 2; length <= (128 * 1024) + 1; ++length) {
    EXPECT_EQ(lines_of(std::string(length, 'x') + "\r\ny").size(), 2U) << length;
  }
}

TEST(InputFile, GivesAShortLineWhileItsPipeIsOpen) {
  const Pipe pipe;
  ASSERT_TRUE(write_all(pipe.write_end.get(), "a\n"));
  InputFile file("/proc/self/fd/" + std::to_string(pipe.read_end.get()));
  EXPECT_EQ(file.next_line(), "a");
}

TEST(InputFile, NamesWhatIsWrong) {
  EXPECT_TRUE(holds(error_of<InputError>([] {
                      lines_of(
                          "\xff\xfe"
                          "a\0b"s);
                    }),
                    "UTF-16LE text is broken"));
  EXPECT_TRUE(holds(error_of<InputError>([] { lines_of("\x1f\x8b\x08"); }), "gzip"));
  EXPECT_EQ(error_of<InputError>([] { InputFile("/"); }), "/: Is a directory");
}

TEST(AtomicFile, LeavesTheOldContentUntilItIsCommitted) {
  const TemporaryFile old("old");
  AtomicFile(old.path()).write("abandoned");
  EXPECT_EQ(InputFile(old.path()).rest_as_text(), "old");
  write_file(old.path(), "new");
  EXPECT_EQ(InputFile(old.path()).rest_as_text(), "new");
  EXPECT_TRUE(holds(error_of<InputError>([] { write_file("/dev/full", "x"); }), "No space left"));
}

TEST(Text, DurationsGoBothWays) {
  EXPECT_EQ(parse_duration("1.5s"), 1'500'000'000);
  EXPECT_EQ(parse_duration("2m"), 120'000'000'000);
  for (const char* text : {"", "5", "s", "-1s", "1..2s", "1d", "99999999999999h"}) {
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
  }
  for (const int64_t ns : {0L, 7L, 1'000L, 1'500'000'000L, 3'600'000'000'000L}) {
    EXPECT_EQ(parse_duration(format_duration(ns)), ns);
  }
}

TEST(Text, ControlCodesNeverGetThrough) {
  EXPECT_EQ(printable("a\033[2J\r\n\xc2\x9b\xff\x7f é"), R"(a\x1b[2J\r\n\xc2\x9b\xff\x7f é)");
  EXPECT_EQ(printable("abcdef", 3), "abc... (6 bytes)");
}

TEST(Text, SplitsAndQuotesWords) {
  EXPECT_EQ(split_words(R"( set  'a b' "c\n\"" "" x'y'z )"),
            (Lines{"set", "a b", "c\n\"", "", "xyz"}));
  EXPECT_EQ(split_words("it's"), std::nullopt);
  EXPECT_EQ(shell_quoted("a=b/c"), "a=b/c");
  EXPECT_EQ(shell_quoted("it's $x"), R"('it'\''s $x')");
}

TEST(Text, SuggestsOnlyNearMisses) {
  EXPECT_EQ(suggestion("comand", {"port", "command"}), "Did you mean \"command\"?");
  EXPECT_EQ(suggestion("zzz", {"port", "command"}), "Known: port, command.");
}

}  // namespace
}  // namespace met
