// The debugger's commands, on two real nodes of the example server.
#include <algorithm>

#include "debugger/commands.hpp"
#include "harness.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met::fuzz {
namespace {

// Many commands restart the nodes.
constexpr size_t kMaxLines = 16;

const System& example_system() {
  static const System system = [] {
    System queue = load_system(MemoryFile(sample("examples/crdt-server/rwf-rpq.json")).path(), {});
    queue.links.front().lossy = true;
    return queue;
  }();
  return system;
}

Trace loaded_trace() {
  constexpr std::string_view kText = R"({"format": "met-trace", "version": 1, "steps": [
    {"event": "request", "node": 1, "action": "Add", "arguments": [10], "accepted": true},
    {"event": "deliver", "cause": 1, "to": 2, "expect": {"converged": true}}]})";
  return trace_from_document(parse_json(kText, "loaded"), "loaded");
}

// Whether the command was taken.
bool type(DebugContext& context, std::string line) {
  // No real port is opened, and no file is written outside the scratch folder.
  if (line.find("expose") != line.npos) return false;
  std::ranges::replace(line, '/', '_');
  if (const auto words = split_words(line)) completions(context, *words);
  bool is_taken = false;
  accepts<Failed>([&] {
    accepts<ControlError>([&] { is_taken = accepts([&] { run_command(context, line); }); });
  });
  return is_taken;
}

}  // namespace

bool check(std::string_view input) {
  Screen screen;
  Cluster cluster(example_system(), 2, {.keeps_logs = true});
  DebugContext context(screen, cluster, loaded_trace(), {});
  std::vector<std::string_view> lines = split(input, '\n');
  lines.resize(std::min(lines.size(), kMaxLines));
  bool are_all_taken = true;
  for (const std::string_view line : lines) are_all_taken &= type(context, std::string(line));
  return are_all_taken;
}

Texts seeds() {
  return {"do 1 Add 10\npending\nshow 1\nduplicate 1\ndrop 2\ndeliver 1\nexpect converged\nback",
          "step\ninspect 1\ndiff 1 2\ncontinue\nhistory\ngoto 1\nuntil message e\nsave 'a b' bare",
          "send 2 inspect\nexpect reply {\"a\": [1]}\nexpect state 1 null\nrun 1.5s\nhelp run\n# c",
          "partition 1 2 one-way\nheal\npause 2\nskew 1 behind 5s\nresume 2\nreset 1 2 1",
          "power_loss all keep 1,2 strict\nrestart 1,2\ncrash 1 before sync,send nth 2\nunsynced 1",
          "thread_order 1 7 1ms\nslow_disk 2 1s\nfull_disk all\nrepair_disk 1\nusual_order 1",
          "crash 2\nrestart 2\nadvance 1h\nsettle\nlog 1\nhold 1\nquit"};
}

std::string_view dictionary() {
  return "disagree diverged agree quiet accepted refused ahead Rmv Inc 1,2 2147483647 100000h "
         "diagram nodes all";
}

}  // namespace met::fuzz
