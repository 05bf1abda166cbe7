// What every plugin has: a name, parameters declared once, and an exported factory.
//
// These headers grow without breaking plugins. Whatever a plugin implements or fills in is frozen,
// and a new ability is a new optional interface, which the lab finds with dynamic_cast. Interfaces
// that the lab implements (Task, Canvas) gain functions at their end only.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#define CALF_PLUGIN_INTERFACE_ID "org.calflab.Plugin/1"

namespace calf {

using In = std::span<const double>;  ///< A vector, or a row-major matrix, to read.
using Out = std::span<double>;       ///< One to fill, already of the right size.

/// The most components that a state or an action may have.
inline constexpr std::size_t kMaxDimension = 32;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

using Numbers = std::vector<double>;
using Rows = std::vector<Numbers>;
using Value = std::variant<bool, double, std::string, Numbers, Rows>;

enum class Type {
  real,       ///< double
  integer,    ///< double, whole
  flag,       ///< bool
  choice,     ///< string, one of `choices`
  text,       ///< string
  path,       ///< string: a file, which a scenario names relative to its own folder
  reals,      ///< Numbers
  integers,   ///< Numbers, whole
  per_state,  ///< Numbers: one for all components of the state, or one for each
  rows,       ///< Rows, with a number for each of `columns`
};

/// The numbers that a parameter, or each entry of it, may take.
struct Range {
  double low = -kInfinity;
  double high = kInfinity;
  bool low_excluded = false;
  bool high_excluded = false;

  bool contains(double number) const {
    return (low_excluded ? number > low : number >= low) &&
           (high_excluded ? number < high : number <= high);
  }
};

inline constexpr Range kPositive{.low = 0, .low_excluded = true};
inline constexpr Range kNonNegative{.low = 0};

/// Validation, the window's form and the reference page all come from this declaration.
struct Parameter {
  std::string name;
  Type type = Type::real;
  Value default_value = 0.0;
  Range range{};
  std::string unit{};
  std::string help{};
  std::vector<std::string> choices{};
  std::vector<std::string> columns{};  ///< Names the entries of a row, or fixes those of `reals`.
  std::size_t max_length = 1000;       ///< Of a list.
  bool advanced = false;               ///< Folded away in the form.
  bool zero_is_auto = false;           ///< Users read and write 0 as `auto`: the plugin decides.
};

/// A valid value for each declared parameter.
class Settings {
 public:
  using Map = std::map<std::string, Value, std::less<>>;

  Settings() = default;
  explicit Settings(const std::vector<Parameter>& declared) {
    for (const Parameter& parameter : declared) values_[parameter.name] = parameter.default_value;
  }

  double real(std::string_view name) const { return std::get<double>(at(name)); }
  int integer(std::string_view name) const { return static_cast<int>(real(name)); }
  bool flag(std::string_view name) const { return std::get<bool>(at(name)); }
  const std::string& text(std::string_view name) const { return std::get<std::string>(at(name)); }
  const Numbers& numbers(std::string_view name) const { return std::get<Numbers>(at(name)); }
  const Rows& rows(std::string_view name) const { return std::get<Rows>(at(name)); }

  const Value& at(std::string_view name) const {
    const auto found = values_.find(name);
    if (found == values_.end()) {
      throw std::logic_error("the parameter '" + std::string(name) + "' is not declared");
    }
    return found->second;
  }
  void set(const std::string& name, Value value) { values_[name] = std::move(value); }
  const Map& all() const { return values_; }
  bool operator==(const Settings&) const = default;

 private:
  Map values_;
};

/// Thrown by a factory that declines its settings or its task. Say why, and what to do about it.
class Refusal : public std::runtime_error {
 public:
  /// `parameter` is the one to blame, or empty for the plugin as a whole.
  Refusal(std::string parameter, const std::string& reason)
      : std::runtime_error(reason), parameter_(std::move(parameter)) {}
  const std::string& parameter() const { return parameter_; }

 private:
  std::string parameter_;
};

struct PluginInfo {
  std::string name;  ///< What a scenario writes after `type:`, in lower case.
  std::string description;
  std::vector<Parameter> parameters{};
};

/// A stateless factory, called from many threads. Derive from EnvironmentPlugin, AgentPlugin or
/// NoisePlugin. The lab also calls factories to validate a scenario, so they must be quick.
class Plugin {
 public:
  virtual ~Plugin() = default;
  virtual PluginInfo info() const = 0;
};

/// The object that the loader gets from a library. `calf_add_plugin` supplies it.
class PluginEntry {
 public:
  virtual ~PluginEntry() = default;
  virtual const Plugin& plugin() const = 0;
};

const Plugin& exported_plugin();

}  // namespace calf

/// Write this once in a plugin, outside any namespace.
#define CALF_EXPORT_PLUGIN(PluginClass)         \
  const calf::Plugin& calf::exported_plugin() { \
    static const PluginClass instance;          \
    return instance;                            \
  }
