#include "app/gui/edit/sweepable.hpp"

#include "app/gui/edit/value_text.hpp"
#include "app/gui/text.hpp"
#include "core/scenario/keys.hpp"
#include "core/scenario/limits.hpp"
#include "core/scenario/plant.hpp"
#include "core/text/typed_number.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf::gui {
namespace {

std::string in_brackets(const std::string& text) {
  return "[" + text + "]";
}

std::string rows_yaml(const std::string& text) {
  if (text == "[]" || text.starts_with("[[")) return text;
  return in_brackets(text.starts_with('[') ? text : in_brackets(text));
}

/// A form has a row for a zone, where a file has a map.
std::string zone_rows_yaml(const std::string& text, const Parameter& parameter) {
  if (text.find('{') != std::string::npos) return text.starts_with('[') ? text : in_brackets(text);
  const ParsedValue parsed = parse_value(rows_yaml(text), parameter);
  if (!parsed.value) throw std::runtime_error(parsed.problem);
  std::vector<CostZone> zones;
  for (const Numbers& row : std::get<Rows>(*parsed.value)) {
    zones.push_back({row[0], row[1], row[2], row[3]});
  }
  return zones_yaml(zones);
}

QString bound_text(double bound, const std::string& unit) {
  if (std::isinf(bound)) return bound < 0 ? "-.inf" : ".inf";
  return spelled(bound, unit);
}

}  // namespace

bool Sweepable::takes_draws() const {
  const Type type = parameter.type;
  return (type == Type::real || type == Type::reals || type == Type::per_state) &&
         !key.starts_with(kLimitsKey);
}

std::vector<std::string> Sweepable::choices() const {
  if (parameter.type == Type::flag) return {"true", "false"};
  return parameter.choices;
}

std::string Sweepable::yaml_of(const QString& typed) const {
  const std::string text = typed.trimmed().toStdString();
  switch (parameter.type) {
    case Type::real:
    case Type::integer:
      return read_typed_number(text).problem.empty() ? text : quoted_yaml(text);
    case Type::flag:
    case Type::choice:
      return text.starts_with('{') || text == "true" || text == "false" ? text : quoted_yaml(text);
    case Type::text:
    case Type::path:
      return is_scenario_parameter(key) ? scenario_value_yaml(text, key) : quoted_yaml(text);
    case Type::rows:
      return key == "cost.zones" ? zone_rows_yaml(text, parameter) : rows_yaml(text);
    default:
      return text.starts_with('[') ? text : in_brackets(text);
  }
}

QString Sweepable::typed_form(const Node& entry) const {
  if (entry.is_scalar()) return qt(entry.text);
  const QString line = qt(yaml_line(entry));
  return entry.is_list() && parameter.type != Type::rows ? line.mid(1).chopped(1) : line;
}

std::vector<Sweepable> sweepables_of(const FieldSpec& spec, const Value& value, const Run& run,
                                     const PluginRegistry& plugins) {
  std::vector<Sweepable> all;
  if (spec.key == kPlantKey) {
    const Settings plant = run.scenario.plant_settings();
    for (const Parameter& parameter :
         run.scenario.environment.plugin(plugins, PluginKind::environment)->info.parameters) {
      all.push_back({dotted(kPlantKey, parameter.name), parameter,
                     value_text(plant.at(parameter.name), parameter)});
    }
  }
  for (std::size_t i = 0; i < spec.bounded.size(); ++i) {
    const StateVariable& state = spec.bounded[i];
    const Numbers& ends = std::get<Rows>(value)[i];
    all.push_back({dotted(kLimitsKey, state.name),
                   {.type = Type::reals, .unit = state.unit, .columns = spec.parameter.columns},
                   bound_text(ends[0], state.unit) + ", " + bound_text(ends[1], state.unit)});
  }
  for (std::size_t row = 0; row < spec.row_names.size(); ++row) {
    for (std::size_t i = 0; i < spec.parameter.columns.size(); ++i) {
      const Parameter cell{.range = spec.parameter.range, .unit = spec.column_units[i]};
      all.push_back({dotted(dotted(spec.key, spec.row_names[row]), spec.parameter.columns[i]), cell,
                     value_text(std::get<Rows>(value)[row][i], cell)});
    }
  }
  if (all.empty()) all.push_back({spec.key, spec.parameter, value_text(value, spec.parameter)});
  return all;
}

Sweepable sweepable_type(PluginKind kind, const Scenario& scenario, const PluginRegistry& plugins) {
  Sweepable type{
      dotted(kind_name(kind), "type"), {.type = Type::choice}, qt(choice_of(scenario, kind).type)};
  for (const LoadedPlugin& plugin : plugins.plugins()) {
    if (plugin.kind == kind) type.parameter.choices.push_back(plugin.info.name);
  }
  return type;
}

}  // namespace calf::gui
