#include "campaign/checkpoint.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/hash.hpp"
#include "trace/json.hpp"

namespace met {

Checkpoint::Checkpoint(const Result& run, bool keep_going, std::string path)
    : run_(run), path_(std::move(path)) {
  run_.identity.set("programs", run.programs);
  run_.identity.set("--keep-going", keep_going);
  run_.identity.set("shard", fmt::format("{}/{}", run.shard.index, run.shard.count));
}

std::string Checkpoint::path() const {
  if (!path_.empty()) return path_;
  return fmt::format("{}/{}.json", cache_folder("checkpoints"),
                     to_hex(hash_bytes(to_canonical_json(run_.identity))));
}

std::optional<Result> Checkpoint::load() const {
  if (run_.identity.find("inputs")->is_null()) {
    throw InputError("--resume needs files: a pipe may not give the same traces again");
  }
  if (access(path().c_str(), F_OK) != 0) return std::nullopt;
  Result result = read_result(path());
  if (const std::string part = identity_difference(result, run_); !part.empty()) {
    throw InputError(
        fmt::format("{} is the checkpoint of another run: they differ in their {}", path(), part));
  }
  return result;
}

void Checkpoint::save(Result result) const {
  if (run_.identity.find("inputs")->is_null()) return;
  result.identity = run_.identity;
  if (result.ending == Ending::kComplete) result.ending = Ending::kInterrupt;
  write_result(result, path());
}

void Checkpoint::remove() const { unlink(path().c_str()); }

}  // namespace met
