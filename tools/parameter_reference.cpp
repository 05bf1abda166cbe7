// Writes docs/parameters.md from the plugins' declarations, or checks that it is current.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <sstream>

#include "core/plugins/registry.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"

namespace calf {
namespace {

constexpr std::string_view kPreface = R"(# Parameters

A parameter stands beside its plugin's `type`, as in `noise: {type: dcl, amplitude: 0.01}`. The window
folds away those marked †. `calflab --list-plugins` gives the same for the plugins that you have.

This page is generated from the plugins' declarations: `cmake --build build --target parameter-docs`.
)";

using Names = std::vector<std::string>;

std::string code_list(const Names& names) {
  return "`" + joined(names, "`, `") + "`";
}

struct ValueText {
  std::string operator()(bool flag) const { return flag ? "true" : "false"; }
  std::string operator()(double number) const { return number_text(number); }
  std::string operator()(const std::string& text) const { return text.empty() ? "\"\"" : text; }
  std::string operator()(const Numbers& numbers) const { return vector_text(numbers); }
  std::string operator()(const Rows& rows) const {
    Names texts;
    for (const Numbers& row : rows) texts.push_back(vector_text(row));
    return "[" + joined(texts) + "]";
  }
};

std::string range_text(const Range& range) {
  const std::string low = number_text(range.low);
  const std::string high = number_text(range.high);
  if (range.low == -kInfinity && range.high == kInfinity) return "";
  if (range.high == kInfinity) return (range.low_excluded ? " > " : " ≥ ") + low;
  if (range.low == -kInfinity) return (range.high_excluded ? " < " : " ≤ ") + high;
  return (range.low_excluded ? " in (" : " in [") + low + ", " + high +
         (range.high_excluded ? ")" : "]");
}

std::string allowed_text(const Parameter& parameter) {
  const std::string range = range_text(parameter.range);
  const std::string columns = "[" + joined(parameter.columns) + "]";
  switch (parameter.type) {
    case Type::real:
      return range.empty() ? "any" : range.substr(range.starts_with(" in ") ? 4 : 1);
    case Type::integer:
      return "whole" + range;
    case Type::flag:
      return "`true`, `false`";
    case Type::choice:
      return code_list(parameter.choices);
    case Type::text:
      return "text";
    case Type::path:
      return "file";
    case Type::reals:
      return (parameter.columns.empty() ? "numbers" : columns) + range;
    case Type::integers:
      return "whole numbers" + range;
    case Type::per_state:
      return "number" + range + ", or one for each state";
    case Type::rows:
      return "list of " + columns + range;
  }
  return "";
}

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : text) {
    if (c == '|' || c == '*' || c == '<') result += '\\';
    result += c;
  }
  return result;
}

std::string default_text(const Parameter& parameter) {
  if (is_auto(parameter.default_value, parameter)) return "`auto`";
  return "`" + std::visit(ValueText(), parameter.default_value) + "`" +
         (parameter.unit.empty() ? "" : " " + parameter.unit);
}

std::string row_of(const Parameter& parameter) {
  return "| `" + parameter.name + (parameter.advanced ? "` † | " : "` | ") +
         default_text(parameter) + " | " + allowed_text(parameter) +
         (parameter.zero_is_auto ? ", or `auto`" : "") + " | " + escaped(parameter.help) + " |\n";
}

std::string table_of(const std::string& rows) {
  return "\n| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n" + rows;
}

/// Their files describe the parameters, so a line for each will do.
std::string systems(const PluginRegistry& lab) {
  std::string text = "\n| System | Parameters |\n|---|---|\n";
  for (const LoadedPlugin& plugin : lab.plugins()) {
    if (!plugin.system) continue;
    Names defaults;
    for (const Parameter& parameter : plugin.info.parameters) {
      defaults.push_back("`" + parameter.name + "` " +
                         std::visit(ValueText(), parameter.default_value) +
                         (parameter.unit.empty() ? "" : " " + parameter.unit));
    }
    text +=
        "| [`" + plugin.info.name + "`](systems.md#bundled-systems) | " + joined(defaults) + " |\n";
  }
  return text;
}

/// A variant, such as `robot-box2d` of `robot`, lists only the rows in which it differs.
std::string section_of(const LoadedPlugin& plugin, const PluginRegistry& lab) {
  Names rows;
  for (const Parameter& parameter : plugin.info.parameters) rows.push_back(row_of(parameter));
  std::string text = escaped(plugin.info.description);
  const LoadedPlugin* base = nullptr;
  for (const LoadedPlugin& other : lab.plugins()) {
    const auto is_declared = [&](const Parameter& parameter) {
      return std::ranges::count(plugin.info.parameters, parameter.name, &Parameter::name) > 0;
    };
    if (other.kind == plugin.kind && plugin.info.name.starts_with(other.info.name + "-") &&
        std::ranges::all_of(other.info.parameters, is_declared)) {
      base = &other;
    }
  }
  if (base) {
    for (const Parameter& parameter : base->info.parameters) std::erase(rows, row_of(parameter));
    text += " It also has the other parameters of `" + base->info.name + "`.";
  }
  return text + "\n" + (rows.empty() ? "" : table_of(joined(rows, "")));
}

/// A section for each environment. That of one that was not built is kept from `old_page`.
std::string environments(const PluginRegistry& lab, const std::string& old_page) {
  const auto heading = [](const std::string& name) { return "\n### `" + name + "`\n"; };
  std::map<std::string, std::string> sections;
  for (const PluginFailure& absent : lab.failures()) {
    const std::size_t start = old_page.find(heading(absent.file.stem()));
    if (start == std::string::npos) continue;
    sections[absent.file.stem()] = old_page.substr(start, old_page.find("\n#", start + 1) - start);
  }
  for (const LoadedPlugin& plugin : lab.plugins()) {
    if (plugin.kind != PluginKind::environment || plugin.system) continue;
    sections[plugin.info.name] = heading(plugin.info.name) + "\n" + section_of(plugin, lab);
  }
  std::string text = systems(lab);
  for (const auto& [name, section] : sections) text += section;
  return text;
}

/// Each parameter of a kind of plugin once, under the plugins that declare it alike.
std::string family(const PluginRegistry& lab, PluginKind kind) {
  std::string text;
  Names rows;
  std::map<std::string, Names> owners;
  for (const LoadedPlugin& plugin : lab.plugins()) {
    if (plugin.kind != kind) continue;
    for (const Parameter& parameter : plugin.info.parameters) {
      const std::string row = row_of(parameter);
      if (!owners.contains(row)) rows.push_back(row);
      owners[row].push_back(plugin.info.name);
    }
  }
  const auto widest_first = [](const Names& a, const Names& b) {
    return a.size() == b.size() ? a < b : a.size() > b.size();
  };
  std::map<Names, std::string, decltype(widest_first)> groups;
  for (const std::string& row : rows) groups[owners[row]] += row;
  for (const auto& [names, group] : groups) {
    text += "\n### " + code_list(names) + "\n" + table_of(group);
  }
  return text;
}

int run(bool write, const std::string& file) {
  const PluginRegistry lab = PluginRegistry::standard();
  std::stringstream old_page;
  old_page << std::ifstream(file).rdbuf();
  const std::string page = std::string(kPreface) + "\n## Environments\n" +
                           environments(lab, old_page.str()) + "\n## Agents\n" +
                           family(lab, PluginKind::agent) + "\n## Noise\n" +
                           family(lab, PluginKind::noise);
  if (page == old_page.str()) return 0;
  if (write) return (std::ofstream(file) << page).flush() ? 0 : 1;
  std::cerr << file << " is out of date. Run: cmake --build build --target parameter-docs\n";
  return 1;
}

}  // namespace
}  // namespace calf

int main(int argc, char** argv) {
  const calf::Names arguments(argv + 1, argv + argc);
  if (arguments.size() != 2 || (arguments[0] != "--write" && arguments[0] != "--check")) {
    std::cerr << "Usage: parameter_reference --write|--check FILE\n";
    return 2;
  }
  unsetenv("CALFLAB_PLUGIN_PATH");  // The page is about the bundled plugins alone.
  return calf::run(arguments[0] == "--write", arguments[1]);
}
