#include "app/cli/plugin_list.hpp"

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <algorithm>
#include <cmath>

#include "core/text/words.hpp"
#include "core/yaml/values.hpp"

namespace calf::cli {
namespace {

const char* type_name(Type type) {
  switch (type) {
    case Type::real:
      return "real";
    case Type::integer:
      return "integer";
    case Type::flag:
      return "flag";
    case Type::choice:
      return "choice";
    case Type::text:
      return "text";
    case Type::path:
      return "path";
    case Type::reals:
      return "reals";
    case Type::integers:
      return "integers";
    case Type::per_state:
      return "per_state";
    case Type::rows:
      return "rows";
  }
  return "unknown";
}

template <class Plain>
QJsonValue json(const Plain& value) {
  return value;
}

QJsonValue json(const std::string& text) {
  return QString::fromStdString(text);
}

template <class Item>
QJsonValue json(const std::vector<Item>& items) {
  QJsonArray list;
  for (const Item& item : items) list.append(json(item));
  return list;
}

QJsonValue default_of(const Parameter& parameter) {
  return std::visit([](const auto& value) { return json(value); }, parameter.default_value);
}

QJsonObject describe(const Parameter& parameter) {
  QJsonObject object{{"name", json(parameter.name)},     {"type", type_name(parameter.type)},
                     {"default", default_of(parameter)}, {"unit", json(parameter.unit)},
                     {"help", json(parameter.help)},     {"advanced", parameter.advanced}};
  const Range& range = parameter.range;
  if (std::isfinite(range.low)) object[range.low_excluded ? "above" : "minimum"] = range.low;
  if (std::isfinite(range.high)) object[range.high_excluded ? "below" : "maximum"] = range.high;
  if (parameter.zero_is_auto) object["zero_is_auto"] = true;
  if (!parameter.choices.empty()) object["choices"] = json(parameter.choices);
  if (!parameter.columns.empty()) object["columns"] = json(parameter.columns);
  return object;
}

std::string parameter_text(const Parameter& parameter) {
  std::string text =
      "    " + parameter.name + ": " + value_yaml(parameter.default_value, parameter);
  if (!parameter.unit.empty()) text += "  (" + parameter.unit + ")";
  if (!parameter.choices.empty()) text += "  (" + joined(parameter.choices) + ")";
  return text + "\n" + (parameter.help.empty() ? "" : "        " + parameter.help + "\n");
}

std::vector<const LoadedPlugin*> by_kind(const PluginRegistry& plugins) {
  std::vector<const LoadedPlugin*> sorted;
  for (const LoadedPlugin& plugin : plugins.plugins()) sorted.push_back(&plugin);
  std::ranges::stable_sort(sorted, {}, &LoadedPlugin::kind);
  return sorted;
}

}  // namespace

std::string plugin_list_text(const PluginRegistry& plugins) {
  std::string text;
  for (const LoadedPlugin* plugin : by_kind(plugins)) {
    if (!text.empty()) text += '\n';
    text += std::string(kind_name(plugin->kind)) + " " + plugin->info.name + "\n  " +
            plugin->info.description + "\n";
    for (const Parameter& parameter : plugin->info.parameters) text += parameter_text(parameter);
  }
  return text;
}

std::string plugin_list_json(const PluginRegistry& plugins) {
  QJsonArray list;
  for (const LoadedPlugin* plugin : by_kind(plugins)) {
    QJsonArray parameters;
    for (const Parameter& parameter : plugin->info.parameters)
      parameters.append(describe(parameter));
    list.append(QJsonObject{{"kind", json(std::string(kind_name(plugin->kind)))},
                            {"name", json(plugin->info.name)},
                            {"description", json(plugin->info.description)},
                            {"parameters", parameters}});
  }
  return QJsonDocument(list).toJson().toStdString();
}

}  // namespace calf::cli
