// Reading TLA+: values, modules and configurations.
#include <gtest/gtest.h>

#include "../helpers.hpp"
#include "model/met_event.hpp"
#include "model/tla_text.hpp"
#include "model/tlc/config.hpp"
#include "model/tlc/constant_value.hpp"
#include "model/tlc/export_reader.hpp"
#include "model/tlc/messages.hpp"
#include "model/tlc/outline.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met::testing {
namespace {

using Names = std::vector<std::string>;
using Cases = std::vector<std::pair<std::string, std::string>>;

TEST(TlaValues, BecomeJsonAsTheManualSays) {
  for (const auto& [tla, json] : Cases{
           {R"(<<-3, TRUE, "a\"\\\n", r1, 1x>>)", R"([-3,true,"a\"\\\n","r1","1x"])"},
           {"<< >>", "[]"},
           {R"({"b", 10, <<1>>, 9, "a", [k |-> 1], FALSE})", R"([false,9,10,"a","b",[1],{"k":1}])"},
           {"-1..1", "[-1,0,1]"},
           {"1..0", "[]"},
           {"[Zürich |-> []]", R"({"Zürich":[]})"},
           {"[b |-> 1,\n a |-> {}]", R"({"a":[],"b":1})"},
           {"(2 :> 20 @@ 1 :> 10)", "[10,20]"},
           {"(0 :> 1 @@ 1 :> 2)", R"({"0":1,"1":2})"},
           {"(r2 :> 1 @@ r1 :> 2)", R"({"r1":2,"r2":1})"},
           {"(<<2>> :> 1 @@ <<1>> :> 2)", "[[[1],2],[[2],1]]"},
           {R"((1 :> 5 @@ "1" :> 6))", R"([[1,5],["1",6]])"},
           {"[metNull |-> TRUE]", "null"},
           {"[metObject |-> <<>>]", "{}"},
           {"[metObject |-> <<7>>]", R"({"1":7})"}}) {
    EXPECT_EQ(to_json(TlaText(tla).value()), json);
  }
}

TEST(TlaValues, HaveOneDigestExactlyWhenEqual) {
  const Cases forms{{"{1, 2, 3}", "1..3"},
                    {"{{1}, {2, 3}}", "{{3, 2}, {1}}"},
                    {"{{1, 2}, {3}}", "{{3}, 1..2}"},
                    {"<<1, 2>>", "(2 :> 2 @@ 1 :> 1)"},
                    {"<<2, 1>>", "<< 2,\n1 >>"},
                    {"[a |-> 1, b |-> 2]", R"(("b" :> 2 @@ "a" :> 1))"},
                    {"[a |-> 2, b |-> 1]", "[b |-> 1, a |-> 2]"},
                    {"(a :> 1 @@ b :> 2)", "(b :> 2 @@ a :> 1)"},
                    {"{}", "1..0"},
                    {"{{}}", "{1..0}"},
                    {"{0}", "0..0"},
                    {"<<>>", "<< >>"},
                    {"1", " 1"},
                    {R"("1")", R"( "1")"}};
  for (const auto& one : forms) {
    for (const auto& other : forms) {
      EXPECT_EQ(TlaText(one.first).digest() == TlaText(other.second).digest(), &one == &other)
          << one.first << " and " << other.second;
    }
  }
}

TEST(TlaValues, AreRefusedWithTheCause) {
  for (const auto& [tla, cause] : Cases{{"<<1, 2", "expected >> but the text ends"},
                                        {"\"open\\", "left open"},
                                        {"[x \\in Nat |-> 0]", "expected |->"},
                                        {"SUBSET (1..7)", "unlisted"},
                                        {"<<1..60000, 1..60000>>", "at most 100,000"},
                                        {"99999999999999999999", "too large"},
                                        {"1..9223372036854775807", "at most 100,000"},
                                        {std::string(100000, '{'), "nest deeper"}}) {
    TlaText text(tla);
    EXPECT_TRUE(holds(error_of<TlaError>([&] { text.value(); }), cause));
  }
}

TEST(TlaValues, AreNeverTooDeepToBeReadAgainAsJson) {
  std::string deepest;
  for (std::string text = "0"; error_of<TlaError>([&] { TlaText(text).value(); }) == "(no error)";
       text.insert(0, "(TRUE :> ").push_back(')')) {
    deepest = text;
  }
  const Value value = TlaText(deepest).value();
  EXPECT_GT(deepest.size(), 900);
  EXPECT_EQ(to_json(parse_json("[[[[[" + to_json(value) + "]]]]]", "trace")).size(),
            to_json(value).size() + 10);
}

TEST(MetEvents, AreCheckedAsTheyAreRead) {
  const auto event = [](const std::string& tla) {
    return describe(declared_event(TlaText(tla).value(), 2, "Spec.tla"));
  };
  EXPECT_EQ(event(R"(<<TRUE, "request", 3, 2, "Add", <<10>>, TRUE>>)"),
            "request 3 at node 2: Add 10");
  EXPECT_EQ(event(R"(<<TRUE, "deliver", [cause |-> 1, to |-> 2]>>)"),
            "deliver request 1's message to node 2");
  EXPECT_EQ(event(R"(<<TRUE, "run", "250ms">>)"), "let 250ms pass, delivering messages");
  for (const auto& [tla, cause] :
       Cases{{R"(<<TRUE, "deliver", [too |-> 2]>>)", R"(Did you mean "to"?)"},
             {R"(<<TRUE, "deliver", [to |-> 3]>>)", "no node 3 among 2"},
             {R"(<<TRUE, "request", 1, 1, "Add", 10, TRUE>>)", "arguments"},
             {R"(<<TRUE, "start">>)", "no event"}}) {
    const std::string& text = tla;
    EXPECT_TRUE(holds(error_of<InputError>([&] { event(text); }), cause));
  }
}

TEST(Export, RefusesALineThatRefersToOneThatNeverCame) {
  for (const char* line :
       {R"(<<"met:to", 7, <<>>, <<>>>>)", R"(<<"met:new", 7, <<<<1>>, TRUE>>>>)"}) {
    ExportReader reader("Spec.tla");
    reader.read_line(R"(<<"met:worker", 7>>)");
    EXPECT_TRUE(holds(error_of<InputError>([&] { reader.read_line(line); }), " no st"));
  }
}

TEST(Outline, FindsDeclarationsOutsideCommentsAndStrings) {
  const Outline outline = outline_of(R"tla(VARIABLE prose
---- MODULE Spec ----
EXTENDS Naturals, (* Not (* this *) one, *) Met
CONSTANTS N, \* VARIABLE remark
          Less(_, _)
VARIABLES x,
          y
Text == "VARIABLE quoted \" (*"
---- MODULE Inner ----
VARIABLE inner
====
Other == INSTANCE Channel WITH data <- x
VARIABLE z
MetState(node) == x
MetDefaults == [N |-> [inner |-> 1, other |-> 2], Less |-> 0]
MetInvariants == <<TypeOK, Safe>>
THEOREM ASSUME NEW VARIABLE proof PROVE TRUE
====
VARIABLE after)tla",
                                     "Spec.tla");
  EXPECT_EQ(outline.name, "Spec");
  EXPECT_EQ(outline.extended, (Names{"Naturals", "Met"}));
  EXPECT_EQ(outline.instanced, Names{"Channel"});
  EXPECT_EQ(outline.constants, (Names{"N", "Less"}));
  EXPECT_EQ(outline.variables, (Names{"x", "y", "z"}));
  EXPECT_EQ(outline.defaults, (Names{"N", "Less"}));
  EXPECT_EQ(outline.invariants, (Names{"TypeOK", "Safe"}));
  EXPECT_TRUE(outline.definitions.contains("MetState"));
}

TEST(Outline, KnowsLocalNamesIncludedModulesAndUnicode) {
  const Outline outline = outline_of(R"tla(---- MODULE Spec ----
INSTANCE Shared
LOCAL INSTANCE Hidden
Named == INSTANCE Other
Twice(F(_), _+_) == LET a == LET b == 1 IN b  c == 2 IN F(a)
MetInvariants ≜ ⟨Safe⟩
====)tla",
                                     "Spec.tla");
  EXPECT_EQ(outline.instanced, (Names{"Shared", "Hidden", "Other"}));
  EXPECT_EQ(outline.included, Names{"Shared"});
  EXPECT_EQ(outline.definitions, (std::set<std::string>{"Named", "Twice", "MetInvariants"}));
  EXPECT_EQ(outline.invariants, Names{"Safe"});
}

TEST(ConstantValues, StayWithinTheirDefinition) {
  for (const char* value : {"1", "-1", "[a |-> <<1>>]", "\") ====\"", "1 (* ) *)", "2 * 3"}) {
    EXPECT_TRUE(is_self_contained(value)) << value;
  }
  for (const char* value :
       {"1) Other == (2", "(1", "1 ====", "1 (*", "1 \\* remark", "\"open", "(* *)", "{a, b"}) {
    EXPECT_FALSE(is_self_contained(value)) << value;
  }
}

TEST(ConstantValues, GoIntoTheConfigurationOnlyIfTheyMeanTheSameThere) {
  const Outline outline{.constants = {"N"}, .definitions = {"All"}};
  for (const char* value : {"1", "a", "{}", R"({a, {1, "b c"}, TRUE})"}) {
    EXPECT_TRUE(is_config_value(value, outline)) << value;
  }
  for (const char* value : {"-1", "Nat", "{BOOLEAN}", "{N}", "All", "{SUBSET {1}}", R"("a\\b")",
                            "1 INVARIANT Other", "1, 2"}) {
    EXPECT_FALSE(is_config_value(value, outline)) << value;
  }
}

TEST(TlcMessages, TellAFullDiskFromAFlawedSpecification) {
  const auto outcome_of = [](const std::string& code) {
    TlcMessages messages;
    for (const std::string& line :
         Names{"@!@!@STARTMSG " + code + ":1 @!@!@", "Some words", "@!@!@ENDMSG " + code,
               "@!@!@STARTMSG 2186:0 @!@!@", "@!@!@ENDMSG 2186"}) {
      messages.read_line(line);
    }
    return messages.outcome(0);
  };
  EXPECT_EQ(outcome_of("2175"), TlcMessages::Outcome::kStopped);
  EXPECT_EQ(outcome_of("2107"), TlcMessages::Outcome::kViolation);
  EXPECT_EQ(outcome_of("2404"), TlcMessages::Outcome::kViolation);
}

TEST(Outline, RefusesInvariantsThatItCannotList) {
  for (const std::string list : {"A /\\ B", "<<A, x > 0>>", "<<A>> \\o More"}) {
    const std::string text = "---- MODULE M ----\nMetInvariants == " + list + "\n====";
    EXPECT_TRUE(holds(error_of<InputError>([&] { outline_of(text, "M.tla"); }), "M.tla:2: write"));
  }
}

TEST(Config, IsReadInAllItsSpellings) {
  const Config config = parse_config(R"(\* remark
CONSTANTS N = 2 Names = {a, (* b, *) "c d"}
  Low = -1 Op <- Other Nat <- [Naturals] Small f(1, a) = 3 I!N = 4 VIEWS = 5
INVARIANTS A B PROPERTIES P ACTION-CONSTRAINTS C INVARIANT D)",
                                     "M.cfg");
  EXPECT_EQ(config.text(), R"(CONSTANT N = 2
CONSTANT Names = {a, "c d"}
CONSTANT Low = -1
CONSTANT Op <- Other
CONSTANT Nat <- [Naturals] Small
CONSTANT f (1, a) = 3
CONSTANT I!N = 4
CONSTANT VIEWS = 5
ACTION_CONSTRAINT C
INVARIANT A B D
PROPERTY P
)");
  const auto refusal = [](const char* text) {
    return error_of<InputError>([&] { parse_config(text, "M.cfg"); });
  };
  EXPECT_TRUE(holds(refusal("\nINVARIENT A"), R"(M.cfg:2: "INVARIENT" is no keyword. Did you)"));
  EXPECT_TRUE(holds(refusal("CONSTANT N\n"), R"(M.cfg:1: "N" needs =)"));
  for (const char* text : {"CHECK_DEADLOCK FALSE INVARIENT A", "SYMMETRY S INVARIENT A"}) {
    EXPECT_TRUE(holds(refusal(text), R"(Did you mean "INVARIANT"?)"));
  }
  EXPECT_TRUE(holds(refusal("CHECK_DEADLOCK true"), "TRUE or FALSE"));
  EXPECT_TRUE(holds(refusal("VIEW INVARIANT A"), "VIEW needs a name"));
  EXPECT_TRUE(holds(refusal("VIEW A VIEW B"), "second VIEW"));
}

}  // namespace
}  // namespace met::testing
