#include "core/systems/expressions/graph.hpp"

#include <algorithm>
#include <bit>

namespace calf::expressions {
namespace {

constexpr std::size_t kMostTerms = 300'000;

std::uint64_t bits_of(double number) {
  return std::bit_cast<std::uint64_t>(number);
}

}  // namespace

std::size_t Graph::Identity::operator()(const Definition& term) const {
  std::uint64_t hash = bits_of(term.value) + term.input;
  hash ^= (hash >> 32U) + static_cast<std::uint64_t>(term.operation);
  for (const Term operand : term.operands) hash = hash * 0x9E3779B97F4A7C15 + operand;
  return hash;
}

bool Graph::Identity::operator()(const Definition& a, const Definition& b) const {
  return a.operation == b.operation && a.operands == b.operands && a.input == b.input &&
         bits_of(a.value) == bits_of(b.value);
}

Graph::Graph(Tables tables) : tables_(std::move(tables)) {
  intern({.value = 0});
  intern({.value = 1});
}

Term Graph::intern(const Definition& term) {
  if (terms_.size() >= kMostTerms) throw TooLarge();
  const auto [entry, is_new] = known_.try_emplace(term, static_cast<Term>(terms_.size()));
  if (is_new) terms_.push_back(term);
  return entry->second;
}

Term Graph::constant(double value) {
  return value == 0 ? kZero : intern({.value = value});
}

Term Graph::input(std::size_t index) {
  return intern({.operation = Operation::input, .input = index});
}

std::optional<double> Graph::constant_value(Term term) const {
  if (terms_[term].operation != Operation::constant) return std::nullopt;
  return terms_[term].value;
}

Term Graph::apply(Operation operation, Term a, Term b, Term c) {
  if (constant_value(a) && constant_value(b) && constant_value(c)) {
    const double value =
        result_of(operation, terms_[a].value, terms_[b].value, terms_[c].value, tables_);
    // What is not finite stays written out, so that it can be traced to its cause.
    if (std::isfinite(value)) return constant(value);
  }
  const bool commutes = operation == Operation::add || operation == Operation::multiply;
  if (commutes && a > b) std::swap(a, b);
  if (const std::optional<Term> term = simpler(operation, a, b, c)) return *term;
  return intern({operation, {a, b, c}});
}

/// Nothing is reordered, so a sum or a product rounds as it was written.
std::optional<Term> Graph::simpler(Operation operation, Term a, Term b, Term c) {
  const auto only_if = [](bool holds, Term term) {
    return holds ? std::optional(term) : std::nullopt;
  };
  switch (operation) {
    case Operation::negate:
      return only_if(terms_[a].operation == Operation::negate, terms_[a].operands[0]);
    case Operation::add:
      return only_if(a == kZero, b);
    case Operation::subtract:
      return a == kZero ? apply(Operation::negate, b) : only_if(b == kZero, a);
    case Operation::multiply:
      return simpler_product(a, b);
    case Operation::divide:
      return only_if(b == kOne, a);
    case Operation::power:
      return simpler_power(a, b);
    case Operation::select:
      if (constant_value(a)) return a == kZero ? c : b;
      return only_if(b == c, b);
    default:
      return std::nullopt;
  }
}

std::optional<Term> Graph::simpler_product(Term a, Term b) {
  if (a == kZero) return kZero;
  if (a == kOne) return b;
  if (constant_value(a) == -1) return apply(Operation::negate, b);
  if (constant_value(b) == -1) return apply(Operation::negate, a);
  return std::nullopt;
}

std::optional<Term> Graph::simpler_power(Term base, Term exponent) {
  constexpr double kMostFactors = 8;
  const double times = constant_value(exponent).value_or(kInfinity);
  if (times == 0) return kOne;
  if (times == 1) return base;
  if (times == 0.5) return apply(Operation::sqrt, base);
  if (times != std::floor(times) || std::abs(times) > kMostFactors) return std::nullopt;
  const auto raised = [&](double power) { return apply(Operation::power, base, constant(power)); };
  if (times < 0) return apply(Operation::divide, kOne, raised(-times));
  const Term lesser = raised(std::floor(times / 2));
  return apply(Operation::multiply, lesser, raised(std::ceil(times / 2)));
}

Terms Graph::absorb(const Graph& other, const Terms& inputs) {
  Terms copies;
  copies.reserve(other.size());
  for (const Definition& term : other.terms_) {
    const auto [a, b, c] = term.operands;
    if (term.operation == Operation::constant) {
      copies.push_back(constant(term.value));
    } else if (term.operation == Operation::input) {
      copies.push_back(term.input < inputs.size() ? inputs[term.input] : kZero);
    } else {
      copies.push_back(apply(term.operation, copies[a], copies[b], copies[c]));
    }
  }
  return copies;
}

Terms Graph::needed_for(const Terms& results) const {
  if (results.empty()) return {};
  std::vector<bool> needed(std::ranges::max(results) + std::size_t{1});
  for (const Term result : results) needed[result] = true;
  Terms order;
  for (auto term = static_cast<Term>(needed.size()); term-- > 0;) {
    if (!needed[term]) continue;
    order.push_back(term);
    for (const Term operand : terms_[term].used_operands()) needed[operand] = true;
  }
  std::ranges::reverse(order);
  return order;
}

Numbers Graph::values(In inputs, const Tables& tables) const {
  Numbers all;
  all.reserve(size());
  for (const Definition& term : terms_) {
    const auto [a, b, c] = term.operands;
    if (term.used_operands().empty()) {
      const bool is_given = term.operation == Operation::input && term.input < inputs.size();
      all.push_back(is_given ? inputs[term.input] : term.value);
    } else {
      all.push_back(result_of(term.operation, all[a], all[b], all[c], tables));
    }
  }
  return all;
}

}  // namespace calf::expressions
