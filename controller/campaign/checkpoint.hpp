// How far a run has come, kept on disk so that `--resume` can go on after any kind of end.
#pragma once

#include <optional>
#include <string>

#include "report/result.hpp"

namespace met {

class Checkpoint {
 public:
  // `run` has the identity, programs and shard. With no `path`, the file is in the user's cache,
  // under a name that only the same run of the same programs has.
  Checkpoint(const Result& run, bool keep_going, std::string path);

  // Nothing if there is none. Throws InputError if it is another run's.
  [[nodiscard]] std::optional<Result> load() const;
  // Does nothing for a run that cannot be resumed. Throws InputError.
  void save(Result result) const;
  void remove() const;

 private:
  [[nodiscard]] std::string path() const;

  Result run_;
  std::string path_;
};

}  // namespace met
