#include <memory>

#include "command.hpp"
#include "report/console.hpp"
#include "report/merge.hpp"
#include "report/result_files.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct MergeArguments {
  std::vector<std::string> results;
  std::string json;
  std::string junit;
  bool strict = false;
};

int merge(const MergeArguments& arguments) {
  require_apart({{"--json", arguments.json}, {"--junit", arguments.junit}}, arguments.results);
  const ResultFiles files{arguments.json, arguments.junit, "all shards"};
  Result result;
  try {
    files.reserve(result);
    result = merge_results(arguments.results);
    conclude(result, arguments.strict);
    files.write(result);
  } catch (const InputError& error) {
    files.write_error(result, error);
    throw;
  }
  Console console;
  for (const std::string& warning : result.warnings) console.warn(printable(warning, 1000));
  for (const KeptFailure& failure : result.failures) console.print(one_line(failure));
  console.print(summary_of(result));
  return exit_status_of(result);
}

}  // namespace

void define_merge(Command command) {
  auto arguments = std::make_shared<MergeArguments>();
  command.repeated("RESULT", "FILE", arguments->results, "The --json file of each shard");
  command.option("--json", "FILE", arguments->json, "Write the joined result as JSON");
  command.option("--junit", "FILE", arguments->junit, "Write the joined result as JUnit XML");
  command.flag("--strict", arguments->strict, "Give status 3 for a warning or a partial result");
  command.action([arguments] { return merge(*arguments); });
}

}  // namespace met
