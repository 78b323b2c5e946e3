#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/model_options.hpp"
#include "model/tlc/java_overrides.hpp"
#include "model/tlc/outline.hpp"
#include "node/scratch.hpp"
#include "support/hash.hpp"
#include "support/input_file.hpp"

namespace met {

// The whole of a module or configuration, as UTF-8 with LF. Throws InputError.
std::string read_source(InputFile& file);

// A specification's modules and Java overrides, copied to a scratch folder where TLC may write
// beside them. The copies are what is checked and what the digest is of, so a file that is edited
// meanwhile cannot put a wrong graph into the cache.
//
// It assumes that a module with no file beside the specification is in TLC's jar, and leaves it to
// TLC to say whether the modules are well formed.
class Specification {
 public:
  // Takes the modules that it needs from beside the file, and translates PlusCal. Throws
  // InputError or ControlError. Borrows the options.
  Specification(InputFile& file, const ModelOptions& options);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& tlc_jar() const { return tlc_jar_; }
  [[nodiscard]] const Scratch& scratch() const { return scratch_; }
  // With all that the module inherits.
  [[nodiscard]] const Outline& outline() const { return outline_; }
  [[nodiscard]] const JavaOverrides& overrides() const { return *overrides_; }
  // Whether a module of the user's has the word outside comments, with `next` behind it if given.
  [[nodiscard]] bool has_word(std::string_view word, std::string_view next = {}) const;
  // Of the text of every module, and of the overrides.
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

  const ModelOptions& options_;
  std::string path_;
  std::string tlc_jar_;
  Scratch scratch_;
  std::map<std::string, Module> modules_;
  Outline outline_;
  // Set once the modules are known.
  std::optional<JavaOverrides> overrides_;
};

}  // namespace met
