#include "core/systems/expressions/functions.hpp"

#include <array>
#include <set>

#include "core/text/words.hpp"

namespace calf::expressions {
namespace {

using enum Operation;

constexpr auto kOwnFunctions = std::to_array<Function>({
    {"sin", "x", "", sin},        {"cos", "x", "", cos},
    {"tan", "x", "", tan},        {"asin", "x", "", asin},
    {"acos", "x", "", acos},      {"atan", "x", "", atan},
    {"atan2", "y, x", "", atan2}, {"sinh", "x", "", sinh},
    {"cosh", "x", "", cosh},      {"tanh", "x", "", tanh},
    {"exp", "x", "", exp},        {"log", "x", "", log},
    {"sqrt", "x", "", sqrt},      {"abs", "x", "", abs},
    {"sign", "x", "", sign},      {"min", "a, b", "", minimum},
    {"max", "a, b", "", maximum}, {"clip", "x, low, high", "min(max(x, low), high)"},
    {"wrap", "x", "", wrap},      {"if", "condition, a, b", "", select},
});

/// A formula with two branches is written with `if`, and not with abs and sign, whose slopes are 0
/// at 0.
constexpr auto kBorrowedFunctions = std::to_array<Function>({
    {"arcsin", "x", "asin(x)"},
    {"arccos", "x", "acos(x)"},
    {"arctan", "x", "atan(x)"},
    {"arctan2", "y, x", "atan2(y, x)"},
    {"cot", "x", "1/tan(x)"},
    {"sec", "x", "1/cos(x)"},
    {"csc", "x", "1/sin(x)"},

    {"sind", "x", "sin(x deg)"},
    {"cosd", "x", "cos(x deg)"},
    {"tand", "x", "tan(x deg)"},
    {"asind", "x", "rad2deg(asin(x))"},
    {"acosd", "x", "rad2deg(acos(x))"},
    {"atand", "x", "rad2deg(atan(x))"},
    {"atan2d", "y, x", "rad2deg(atan2(y, x))"},
    {"deg2rad", "x", "x deg"},
    {"radians", "x", "x deg"},
    {"rad2deg", "x", "x/pi*180"},
    {"degrees", "x", "rad2deg(x)"},
    {"wraptopi", "x", "wrap(x)"},

    {"coth", "x", "1/tanh(x)"},
    {"sech", "x", "1/cosh(x)"},
    {"csch", "x", "1/sinh(x)"},
    {"asinh", "x", "if(x < 0, -log(sqrt(x^2 + 1) - x), log(sqrt(x^2 + 1) + x))"},
    {"acosh", "x", "log(x + sqrt(x^2 - 1))"},
    {"atanh", "x", "log((1 + x)/(1 - x))/2"},
    {"arcsinh", "x", "asinh(x)"},
    {"arccosh", "x", "acosh(x)"},
    {"arctanh", "x", "atanh(x)"},

    {"ln", "x", "log(x)"},
    {"log10", "x", "log(x)/log(10)"},
    {"log2", "x", "log(x)/log(2)"},
    {"log1p", "x", "log(1 + x)"},
    {"expm1", "x", "tanh(x/2)*(exp(x) + 1)"},
    {"exp2", "x", "2^x"},
    {"pow", "a, b", "a^b"},
    {"power", "a, b", "a^b"},
    {"square", "x", "x^2"},
    {"cbrt", "x", "if(x < 0, -(-x)^(1/3), x^(1/3))"},
    {"hypot", "a, b", "sqrt(a^2 + b^2)"},

    {"sgn", "x", "sign(x)"},
    {"signum", "x", "sign(x)"},
    {"fabs", "x", "abs(x)"},
    {"absolute", "x", "abs(x)"},
    {"minimum", "a, b", "min(a, b)"},
    {"maximum", "a, b", "max(a, b)"},
    {"fmin", "a, b", "min(a, b)"},
    {"fmax", "a, b", "max(a, b)"},
    {"clamp", "x, low, high", "clip(x, low, high)"},
    {"where", "condition, a, b", "if(condition, a, b)"},
    {"ifelse", "condition, a, b", "if(condition, a, b)"},
    {"if_else", "condition, a, b", "if(condition, a, b)"},
    {"relu", "x", "max(x, 0)"},
    {"sigmoid", "x", "(1 + tanh(x/2))/2"},
});

/// Names whose meaning differs between languages, or that have no formula here.
struct Advice {
  std::string_view names;  ///< With spaces between them.
  std::string_view remedy;
};

constexpr auto kAdvice = std::to_array<Advice>({
    {"sat saturate saturation", "write clip(x, -1, 1), or give clip other limits"},
    {"heaviside step unitstep", "write (x > 0), or (x >= 0) for 1 at 0"},
    {"deadzone deadband", "write x - clip(x, -width, width)"},
    {"norm", "write out its terms, as in sqrt(a^2 + b^2)"},
    {"sinc", "write if(x == 0, 1, sin(x)/x), with pi*x for x if it is MATLAB's or NumPy's"},
    {"sqr", "write x^2 for a square, or sqrt(x) for a root"},
    {"square", "write x^2 for a square, or sign(sin(x)) for a square wave"},
    {"lg", "write log10(x) or log2(x)"},
    {"nthroot root", "write sign(x)*abs(x)^(1/n)"},
    {"acot arccot", "write atan(1/x), or pi/2 - atan(x) for values between 0 and pi"},
    {"mod rem fmod remainder", "there is no remainder, but wrap(x) brings an angle into (-pi, pi]"},
    {"floor ceil round fix trunc int",
     "there is no rounding; write steps with if(condition, a, b)"},
    {"diff gradient integral trapz", "give the derivative or the integral a state of its own"},
});

template <class Table>
const Function* named(std::string_view name, const Table& table) {
  const auto* found = std::ranges::find(table, name, &Function::name);
  return found == table.end() ? nullptr : found;
}

const Advice* advice_on(std::string_view name) {
  const auto* found = std::ranges::find_if(kAdvice, [&](const Advice& advice) {
    return std::ranges::count(split(advice.names, ' '), name) > 0;
  });
  return found == kAdvice.end() ? nullptr : found;
}

/// Two later letters swapped, or one doubled. Any other letter may well make another function.
bool is_slip_for(std::string_view typed, std::string_view name) {
  const auto letters = [](std::string_view word) { return std::set(word.begin(), word.end()); };
  return typed[0] == name[0] && letters(typed) == letters(name) && edit_distance(typed, name) == 1;
}

}  // namespace

std::vector<std::string_view> Function::argument_names() const {
  std::vector<std::string_view> names = split(arguments, ',');
  std::ranges::transform(names, names.begin(), trimmed);
  return names;
}

bool Function::takes(std::size_t count) const {
  const std::size_t arity = argument_names().size();
  return count == arity ||
         (count > arity && (operation == Operation::minimum || operation == Operation::maximum));
}

std::string Function::remedy_for(std::size_t count) const {
  if (count == 2 && name == "log") return "write log(x)/log(base)";
  if (count == 2 && (name == "atan" || name == "arctan")) return "write atan2(y, x)";
  return "write " + usage();
}

const Function* own_function(std::string_view name) {
  return named(name, kOwnFunctions);
}

const Function* find_function(std::string_view name, bool is_qualified) {
  const std::string lower = lower_case(name);
  if (const Function* own = own_function(lower)) return own;
  return is_qualified || !advice_on(lower) ? named(lower, kBorrowedFunctions) : nullptr;
}

std::string function_remedy(std::string_view name) {
  const std::string lower = lower_case(name);
  if (const Advice* advice = advice_on(lower)) return std::string(advice->remedy);
  std::vector<std::string> names;
  for (const Function& function : kOwnFunctions) {
    if (is_slip_for(lower, function.name)) return "did you mean " + in_quotes(function.name) + "?";
    names.emplace_back(function.name);
  }
  return "write it out in terms of " + joined(names);
}

}  // namespace calf::expressions
