#include "app/gui/edit/value_text.hpp"

#include <numbers>

#include "app/gui/text.hpp"
#include "core/text/typed_number.hpp"
#include "core/yaml/values.hpp"

namespace calf::gui {

QString spelled(double number, const std::string& unit) {
  constexpr std::size_t kShort = 12;
  constexpr int kFinestPart = 12;
  const std::string digits = number_text(number);
  if (digits.size() <= kShort) return qt(digits);
  const double half_turns = number / std::numbers::pi;
  const std::string sign = number < 0 ? "-" : "";
  std::vector<std::string> spellings;
  if (unit.starts_with("rad")) spellings.push_back(number_text(180 * half_turns, 7) + " deg");
  for (int parts = 1; parts <= kFinestPart; ++parts) {
    const double count = std::round(std::abs(half_turns) * parts);
    spellings.push_back(sign + (count == 1 ? "" : number_text(count) + "*") + "pi" +
                        (parts == 1 ? "" : "/" + std::to_string(parts)));
  }
  spellings.push_back(sign + "1/" + number_text(1 / std::abs(number), 6));
  const auto exact = std::ranges::find_if(spellings, [&](const std::string& text) {
    const TypedNumber read = read_typed_number(text);
    return text.size() <= kShort && read.problem.empty() && read.value == number;
  });
  return qt(exact == spellings.end() ? digits : *exact);
}

QString value_text(const Value& value, const Parameter& parameter) {
  if (const auto* text = std::get_if<std::string>(&value)) return qt(*text);
  if (is_auto(value, parameter)) return kAuto;
  if (parameter.type == Type::real) return spelled(std::get<double>(value), parameter.unit);
  const QString yaml = qt(value_yaml(value));
  return std::holds_alternative<Numbers>(value) ? yaml.mid(1).chopped(1) : yaml;
}

}  // namespace calf::gui
