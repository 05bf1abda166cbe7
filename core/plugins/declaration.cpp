#include "core/plugins/declaration.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text/number_text.hpp"

namespace calf {
namespace {

constexpr std::size_t kLongestName = 64;

/// YAML would read `null` as no name at all.
bool is_name(std::string_view name, std::string_view separators) {
  const auto letter = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto allowed = [&](char c) {
    return letter(c) || (c >= '0' && c <= '9') || separators.find(c) != std::string_view::npos;
  };
  return !name.empty() && name.size() <= kLongestName && letter(name.front()) &&
         std::ranges::all_of(name, allowed) && name != "null";
}

// Each `…_fault` is empty if there is none.

std::string number_fault(const Parameter& parameter, double number) {
  const std::string subject = "its default " + number_text(number);
  if (!std::isfinite(number)) return subject + " is not finite";
  if (!parameter.range.contains(number)) return subject + " is outside its range";
  const bool counts = parameter.type == Type::integer || parameter.type == Type::integers;
  if (counts && (number != std::trunc(number) || std::abs(number) > 0x1p53)) {
    return subject + " is not a whole number";
  }
  return {};
}

std::string list_fault(const Parameter& parameter, const Numbers& numbers) {
  if (!parameter.columns.empty() && numbers.size() != parameter.columns.size()) {
    return "its default needs a number for each of its columns";
  }
  if (parameter.type == Type::per_state && numbers.empty()) return "its default is empty";
  for (const double number : numbers) {
    if (std::string fault = number_fault(parameter, number); !fault.empty()) return fault;
  }
  return {};
}

std::string rows_fault(const Parameter& parameter, const Rows& rows) {
  if (parameter.columns.empty()) return "it names no columns";
  for (const Numbers& row : rows) {
    if (std::string fault = list_fault(parameter, row); !fault.empty()) return fault;
  }
  return {};
}

std::string choice_fault(const Parameter& parameter, const std::string& choice) {
  const std::set<std::string> choices(parameter.choices.begin(), parameter.choices.end());
  if (choices.size() != parameter.choices.size()) return "it repeats a choice";
  return choices.contains(choice) ? "" : "its default '" + choice + "' is not among its choices";
}

std::string default_fault(const Parameter& parameter) {
  const Value& value = parameter.default_value;
  const auto* number = std::get_if<double>(&value);
  const auto* text = std::get_if<std::string>(&value);
  const auto* list = std::get_if<Numbers>(&value);
  const auto* rows = std::get_if<Rows>(&value);
  if ((list && list->size() > parameter.max_length) ||
      (rows && rows->size() > parameter.max_length)) {
    return "its default is longer than its max_length";
  }
  switch (parameter.type) {
    case Type::real:
    case Type::integer:
      return number ? number_fault(parameter, *number) : "its default must be a double";
    case Type::flag:
      return std::holds_alternative<bool>(value) ? "" : "its default must be a bool";
    case Type::choice:
      return text ? choice_fault(parameter, *text) : "its default must be a std::string";
    case Type::text:
    case Type::path:
      return text ? "" : "its default must be a std::string";
    case Type::reals:
    case Type::integers:
    case Type::per_state:
      return list ? list_fault(parameter, *list) : "its default must be calf::Numbers";
    case Type::rows:
      return rows ? rows_fault(parameter, *rows) : "its default must be calf::Rows";
  }
  return "its type is unknown to this lab";
}

std::string parameter_fault(const Parameter& parameter) {
  if (parameter.name == "type" || parameter.name == "label") return "the name is reserved";
  if (!is_name(parameter.name, "_")) {
    return "a name is a letter a–z, and then up to 63 such letters, digits or '_'";
  }
  const bool is_number = parameter.type == Type::real || parameter.type == Type::integer;
  if (parameter.zero_is_auto && !(is_number && parameter.range.contains(0))) {
    return "zero_is_auto is for one number whose range includes 0";
  }
  return default_fault(parameter);
}

void require(bool condition, const std::string& complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

void require_size(const std::string& name, In numbers, std::size_t size) {
  const auto finite = [](double number) { return std::isfinite(number); };
  require(numbers.size() == size && std::ranges::all_of(numbers, finite),
          name + " needs " + std::to_string(size) + " finite numbers");
}

void require_distinct_columns(const ModelInfo& model) {
  std::set<std::string> taken{"episode",   "t",         "running_cost", "total_cost",
                              "critic",    "lyapunov",  "mode",         "margin_c1",
                              "margin_c2", "margin_c3", "margin_c4"};
  const auto take = [&](const std::string& name) {
    require(!name.empty(), "a state or an action has no name");
    require(taken.insert(name).second, "a trace would have two columns called '" + name + "'");
  };
  for (const StateVariable& state : model.states) {
    take(state.name);
    take("noise_" + state.name);
  }
  for (const ActionVariable& action : model.actions) take(action.name);
}

void require_fitting(const ModelInfo& model) {
  const std::size_t states = model.states.size();
  const std::size_t actions = model.actions.size();
  require(std::min(states, actions) >= 1 && std::max(states, actions) <= kMaxDimension,
          "it may have 1 to " + std::to_string(kMaxDimension) + " states, and as many actions");
  require_size("default_start", model.default_start, states);
  require_size("default_target", model.default_target, states);
  require_size("default_weights", model.default_weights, states + actions);
  require(std::ranges::min(model.default_weights) >= 0, "a default weight is negative");
  require(std::isfinite(model.integration_step) && model.integration_step > 0,
          "integration_step must be positive");
  for (const ActionVariable& action : model.actions) {
    require(std::isfinite(action.low) && std::isfinite(action.high) && action.low < action.high,
            "the limits of " + action.name + " must be finite, with low below high");
  }
  const auto count = [&](Role role) {
    return std::ranges::count(model.states, role, &StateVariable::role);
  };
  require(count(Role::x) == count(Role::y) && count(Role::x) <= 1,
          "the roles x and y go together, on one state each");
  require_distinct_columns(model);
}

}  // namespace

std::vector<std::string> declaration_faults(const PluginInfo& plugin) {
  std::vector<std::string> faults;
  if (!is_name(plugin.name, "-_")) {
    faults.push_back("the name '" + plugin.name +
                     "' must be a letter a–z, and then up to 63 such letters, digits, '-' or '_'");
  }
  std::set<std::string_view> seen;
  for (const Parameter& parameter : plugin.parameters) {
    const std::string fault =
        seen.insert(parameter.name).second ? parameter_fault(parameter) : "it is declared twice";
    if (!fault.empty()) faults.push_back("parameter '" + parameter.name + "': " + fault);
  }
  return faults;
}

std::string model_fault(const ModelInfo& model) {
  try {
    require_fitting(model);
    return {};
  } catch (const std::invalid_argument& fault) {
    return fault.what();
  }
}

void require_consistent(const ModelInfo& model) {
  const std::string fault = model_fault(model);
  if (!fault.empty()) throw Refusal("", "the plugin's model is faulty: " + fault);
}

}  // namespace calf
