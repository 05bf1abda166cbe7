#include "plugins/agents/policy/output_scale.hpp"

#include <cmath>
#include <sstream>

namespace calf::agents::policy {
namespace {

/// Of a range's width. It covers float32, and the clip to ±0.999 that keeps atanh finite.
constexpr double kTolerance = 1e-3;

struct Interval {
  double low;
  double high;

  bool contains(const Interval& inner) const {
    const double slack = kTolerance * (high - low);
    return inner.low >= low - slack && inner.high <= high + slack;
  }
  bool matches(const Interval& other) const { return contains(other) && other.contains(*this); }
};

constexpr Interval kUnit{-1, 1};

Interval range_of(const Curve& curve) {
  const auto [least, most] = std::ranges::minmax(curve);
  return {least, most};
}

std::string words(const Interval& range) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << "[" << range.low << ", " << range.high << "]";
  return text.str();
}

/// Up to its sign, since −tanh(x) = tanh(−x).
bool is_tanh(const Curve& curve) {
  const double sign = std::copysign(1.0, curve.back());
  return std::ranges::equal(
      curve, kTanh, [&](double y, double t) { return std::abs(sign * y - t) <= 2 * kTolerance; });
}

/// What one output says of the network's scale.
enum class Evidence {
  none,
  unit,
  action,
  likely_unit,    ///< It gives way to another output's `action`,
  unclear,        ///< and so does this.
  likely_action,  ///< It counts as `action` unless another output is unclear.
};

Evidence evidence_of(const Squashing& output, const Interval& limits) {
  const Interval range = range_of(output.clipped);
  const bool keeps_scale = !output.mixed && is_tanh(output.unclipped);
  // A tanh times 1 may be one of several that are each scaled to the action's own units.
  const Evidence unit = output.rescaled ? Evidence::likely_unit : Evidence::unit;
  if (keeps_scale && kUnit.matches(range)) return unit;
  if (output.logistic || limits.matches(range)) return Evidence::action;
  // A clip that cuts the tanh is in the action's own units if it cuts just as the limits do.
  const Interval overlap{std::max(limits.low, kUnit.low), std::min(limits.high, kUnit.high)};
  if (keeps_scale) return overlap.matches(range) ? Evidence::action : Evidence::unclear;
  const Interval whole = range_of(output.unclipped);
  if (limits.matches(whole) || !kUnit.contains(whole)) return Evidence::action;
  return limits.contains(whole) ? Evidence::likely_action : Evidence::unclear;
}

Evidence evidence_of(const Origin& output, const ActionVariable& action) {
  Evidence evidence = Evidence::action;
  if (output.squashing) {
    evidence = evidence_of(*output.squashing, {action.low, action.high});
  } else if (output.constant && std::abs(*output.constant) <= 1) {
    evidence = Evidence::none;
  }
  // With these limits both readings give the same action.
  if (action.low != -1 || action.high != 1) return evidence;
  return evidence == Evidence::unit ? Evidence::likely_unit : Evidence::none;
}

[[noreturn]] void leave_open(const std::string& cause) {
  throw std::runtime_error(
      "the scale of its output is unclear: " + cause +
      "; set `output` to unit if -1 and 1 stand for the limits, or to action if the output is in "
      "the action's own units");
}

}  // namespace

bool has_unit_scale(const std::vector<Origin>& outputs,
                    const std::vector<ActionVariable>& actions) {
  std::map<Evidence, std::size_t> first;
  for (std::size_t i = 0; i < actions.size(); ++i)
    first.emplace(evidence_of(outputs[i], actions[i]), i);
  if (first.contains(Evidence::likely_action) && !first.contains(Evidence::unclear)) {
    first.emplace(Evidence::action, first[Evidence::likely_action]);
  }
  if (first.contains(Evidence::action)) {
    if (!first.contains(Evidence::unit)) return false;
    leave_open(actions[first[Evidence::unit]].name + " ends in tanh, and " +
               actions[first[Evidence::action]].name + " seems to be in its own units");
  }
  if (const auto unclear = first.find(Evidence::unclear); unclear != first.end()) {
    const ActionVariable& action = actions[unclear->second];
    leave_open(action.name + " has the limits " + words({action.low, action.high}) +
               ", and comes from a tanh that is changed further, to within " +
               words(range_of(outputs[unclear->second].squashing->clipped)));
  }
  return first.contains(Evidence::unit) || first.contains(Evidence::likely_unit);
}

}  // namespace calf::agents::policy
