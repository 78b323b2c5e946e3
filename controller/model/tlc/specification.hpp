// A specification's modules, copied to where TLC may write beside them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/tlc/outline.hpp"
#include "node/scratch.hpp"
#include "support/hash.hpp"
#include "support/input_file.hpp"

namespace met {

// The whole of a module or configuration, as UTF-8 with LF. Throws InputError.
std::string read_source(InputFile& file);

class Specification {
 public:
  // Takes the modules that it needs from beside the file, and translates PlusCal. Throws
  // InputError or ControlError.
  Specification(InputFile& file, std::string tlc_jar);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& tlc_jar() const { return tlc_jar_; }
  [[nodiscard]] const Scratch& scratch() const { return scratch_; }
  // With all that the module inherits.
  [[nodiscard]] const Outline& outline() const { return outline_; }
  // Of the text of every module.
  [[nodiscard]] Digest digest() const;

  // "FILE:LINE" of the first place in the user's files that a message of TLC's names, or else the
  // specification's path.
  [[nodiscard]] std::string place_named_in(const std::string& message) const;

 private:
  struct Module {
    // Empty for one that is built in.
    std::string path;
    std::string original;
    // With PlusCal translated.
    std::string text;
    Outline outline;
  };

  const Module& add(std::string path, const std::string& text);
  void add_named(const std::string& name);
  [[nodiscard]] std::string translated(const Module& module) const;
  // The modules that the specification extends, at any remove. Perhaps also those that it includes.
  [[nodiscard]] std::vector<const Outline*> ancestors(bool with_included) const;

  std::string path_;
  std::string tlc_jar_;
  Scratch scratch_;
  std::map<std::string, Module> modules_;
  Outline outline_;
};

}  // namespace met
