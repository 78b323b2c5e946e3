#include <memory>

#include "command.hpp"
#include "report/console.hpp"
#include "report/merge.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct Arguments {
  std::vector<std::string> results;
  std::string json;
};

int merge(const Arguments& arguments) {
  const Result result = merge_results(arguments.results);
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
  command.action([arguments] { return merge(*arguments); });
}

}  // namespace met
