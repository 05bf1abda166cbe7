// The names of a system file, and the reading of expressions that use them.
#pragma once

#include "core/systems/expressions/parser.hpp"
#include "core/systems/system.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf::systems {

using expressions::Degrees;

struct Meaning {
  Term term = Graph::kOne;
  Inputs inputs = 0;
  bool is_angle = false;               ///< It was written in degrees.
  std::optional<std::size_t> table{};  ///< Then it is a function, and no value.
};

/// Whatever fails reports why, and gives a stand-in, so that the rest of the file is still checked.
class Scope {
 public:
  Scope(System& system, Problems& problems) : system_(system), problems_(problems) {}

  /// Takes a name, which may not be used until it is defined. `what` is like "a state".
  void declare(const std::string& name, const Node& at, const std::string& key, const char* what);
  void define(const std::string& name, Meaning meaning);
  void mark_as_angle(const std::string& name);
  Meaning meaning_of(std::string_view name) const;  ///< A stand-in if it has none.

  /// An expression that may vary with `allowed` alone. `defines` is the name of its `let`, if any.
  Meaning read(const Node& node, const std::string& key, Inputs allowed,
               const std::string& defines = "", Degrees degrees = Degrees::of_divisor);

  /// Likewise for a number, which may also be infinite.
  Term read_bound(const Node& node, const std::string& key, Inputs allowed = kParameters,
                  Degrees degrees = Degrees::of_quotient);

  /// Has a fault in the terms that were made since the last expression name all of `source`.
  void credit_new_terms(const Node& source, const std::string& key);

  /// A copy of each of the first `count` terms, with `values` in the place of `inputs`.
  Terms substituted(const Terms& inputs, const Terms& values, std::size_t count);
  /// Has every name stand for the copy of its term.
  void redefine(const Terms& copies);

  Graph& graph() { return system_.graph; }
  Problems& problems() { return problems_; }
  ValueReader reader(std::string key) { return {std::move(key), problems_}; }

 private:
  struct Name {
    std::string spelling;
    const char* what;
    std::optional<Meaning> meaning{};
  };

  Meaning look_up(const expressions::Token& token, Inputs allowed, const std::string& defines);
  void warn(const Node& node, const std::string& key, const expressions::Doubt& doubt);

  System& system_;
  Problems& problems_;
  std::vector<Name> names_;
  std::vector<std::string> spellings_;  ///< Of those names.
};

/// Which of `names` is meant. `θ` is `theta`. Case matters only in short names, like `M` and `m`.
std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string>& names);

/// The remedy for a name that is none of `names`.
std::string name_suggestion(std::string_view name, const std::vector<std::string>& names);

/// A map of the format's own keys, which may be written in any case. Reports those not `known`.
Node with_known_keys(const Node& map, const std::vector<std::string>& known,
                     const ValueReader& reader);

/// Inside `[…]` and `{…}`, YAML cuts `max(a, b)` in two at its comma. This joins such pieces.
void rejoin_arguments(Node& tree);

}  // namespace calf::systems
