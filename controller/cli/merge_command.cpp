#include <memory>

#include "command.hpp"
#include "report/console.hpp"
#include "report/junit.hpp"
#include "report/merge.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct Arguments {
  std::vector<std::string> results;
  std::string json;
  std::string junit;
};

constexpr const char* kSubject = "all shards";

Result merged(const Arguments& arguments) {
  try {
    return merge_results(arguments.results);
  } catch (const InputError& error) {
    write_junit({.ending = Ending::kError, .error = error.what()}, arguments.junit, kSubject);
    throw;
  }
}

int merge(const Arguments& arguments) {
  const Result result = merged(arguments);
  write_junit(result, arguments.junit, kSubject);
  if (!arguments.json.empty()) write_result(result, arguments.json);
  Console console;
  for (const std::string& warning : result.warnings) console.warn(printable(warning, 1000));
  for (const KeptFailure& failure : result.failures) console.print(one_line(failure));
  console.print(summary_of(result));
  return result.failed != 0 ? kExitFailed : kExitPassed;
}

}  // namespace

void define_merge(Command command) {
  auto arguments = std::make_shared<Arguments>();
  command.repeated("RESULT", "FILE", arguments->results, "The --json file of each shard");
  command.option("--json", "FILE", arguments->json, "Write the joined result as JSON");
  command.option("--junit", "FILE", arguments->junit, "Write the joined result as JUnit XML");
  command.action([arguments] { return merge(*arguments); });
}

}  // namespace met
