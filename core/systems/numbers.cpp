#include "core/systems/numbers.hpp"

#include "core/control/obstacles/convex.hpp"
#include "core/systems/table_faults.hpp"
#include "core/text/number_text.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf::systems {
namespace {

constexpr Range kFinite{.low_excluded = true, .high_excluded = true};
constexpr Range kNotNegative{.low = 0, .high_excluded = true};

/// With its corners anticlockwise.
bool is_convex(const Outline& outline) {
  try {
    return !Convex(outline).corners().empty();
  } catch (const std::runtime_error&) {
    return false;
  }
}

class Evaluation {
 public:
  Evaluation(const System& system, In parameters) : system_(system) {
    Numbers inputs(system.first_parameter());
    inputs.insert(inputs.end(), parameters.begin(), parameters.end());
    values_ = system.graph.values(inputs);
    if (system.tables.empty()) return;
    for (const TableTerms& table : system.tables) tables_.push_back(table_of(table));
    problems_.raise_if_any();
    values_ = system.graph.values(inputs, tables_);
  }

  SystemNumbers numbers() {
    SystemNumbers all;
    all.tables = tables_;
    all.info = {system_.states, system_.actions,
                checked("start", system_.start, kFinite, "finite numbers"),
                checked("target", system_.target, kFinite, "finite numbers"),
                checked("weights", system_.weights, kNotNegative, "finite numbers, none below 0")};
    all.tolerance = checked("tolerance", system_.tolerance, kPositive, "numbers above 0");
    for (std::size_t a = 0; a < system_.actions.size(); ++a) {
      ActionVariable& action = all.info.actions[a];
      const Limit limit = pair("actions." + action.name, system_.action_limits, a, kFinite);
      action.low = limit.low;
      action.high = limit.high;
      all.action_rates.push_back(rate_of(action, system_.action_rates[a]));
    }
    for (const OutputTerms& output : system_.outputs) all.outputs.push_back(output_of(output));
    for (std::size_t i = 0; 2 * i < system_.state_limits.size(); ++i) {
      all.limits.push_back(pair("limits." + system_.states[i].name, system_.state_limits, i, {}));
    }
    for (std::size_t a = 0; 2 * a < system_.actuators.size(); ++a) {
      const auto time = [&](const char* name, Term term) {
        return checked("actuators." + system_.actions[a].name + "." + name, {term}, kNotNegative,
                       "a finite number of seconds, 0 or more")[0];
      };
      all.actuators.push_back({.delay = time("delay", system_.actuators[2 * a]),
                               .lag = time("lag", system_.actuators[2 * a + 1])});
    }
    all.body = body();
    all.clearance = checked("clearance", {system_.body.clearance}, kNotNegative,
                            "a finite number, 0 or more")[0];
    all.sampling_time = seconds("sampling_time", system_.sampling_time, caps::kShortestSample,
                                caps::kLongestSample);
    all.duration = seconds("duration", system_.duration, caps::kShortestSample, caps::kDuration);
    problems_.raise_if_any();
    return all;
  }

 private:
  void refuse(const std::string& key, std::string message) {
    problems_.add(system_.place_of(key), key, std::move(message));
  }

  Numbers checked(const std::string& key, const Terms& terms, const Range& range,
                  const std::string& wanted) {
    Numbers numbers;
    for (const Term term : terms) {
      numbers.push_back(values_[term]);
      if (range.contains(values_[term])) continue;
      refuse(key, number_text(values_[term], 6) + " is out of range; write " + wanted);
    }
    return numbers;
  }

  Limit pair(const std::string& key, const Terms& terms, std::size_t index, const Range& range) {
    const Numbers ends = checked(key, {terms[2 * index], terms[2 * index + 1]}, range,
                                 range.high_excluded ? "finite limits" : "numbers, or .inf");
    if (ends[0] >= ends[1]) {
      refuse(key, "the low limit " + number_text(ends[0], 6) + " is not below the high one, " +
                      number_text(ends[1], 6) + "; swap or widen them");
    }
    return {ends[0], ends[1]};
  }

  std::shared_ptr<const expressions::Table> table_of(const TableTerms& terms) {
    if (terms.fixed) return terms.fixed;
    const std::string key = "tables." + terms.name;
    const std::size_t before = problems_.count();
    const Numbers x = checked(key, terms.x, kFinite, "finite numbers");
    const Numbers y = checked(key, terms.y, kFinite, "finite numbers");
    for (std::size_t k = 1; k < x.size() && problems_.count() == before; ++k) {
      if (x[k] <= x[k - 1]) problems_.add(terms.places[k], key, out_of_order(x[k - 1], x[k]));
    }
    if (problems_.count() > before) return nullptr;
    auto table = std::make_shared<expressions::Table>(x, y, terms.between);
    if (!table->is_finite()) refuse(key, std::string(kTooSteep));
    return table;
  }

  ActionRate rate_of(const ActionVariable& action, const RateTerms& terms) {
    const std::string key = "actions." + action.name;
    ActionRate rate{checked(key + ".max_rate", {terms.most}, kPositive, "a number above 0")[0],
                    checked(key + ".rate_weight", {terms.weight}, kNotNegative,
                            "a finite number, 0 or more")[0],
                    std::min(std::max(0.0, action.low), action.high)};
    if (!terms.initial) return rate;
    rate.initial = checked(key + ".initial", {*terms.initial}, {action.low, action.high},
                           "a number within the action's limits, " + number_text(action.low, 6) +
                               " to " + number_text(action.high, 6))[0];
    return rate;
  }

  Output output_of(const OutputTerms& terms) {
    const auto key = [&](const char* section) { return dotted(section, terms.name); };
    const auto moves = [&](Term term) { return system_.uses({term}, kVarying); };
    for (const Term end : {terms.low, terms.high}) {
      if (!moves(end)) checked(key("limits"), {end}, {}, "numbers, or .inf");
    }
    if (!moves(terms.low) && !moves(terms.high))
      pair(key("limits"), {terms.low, terms.high}, 0, {});
    checked(key("target"), {terms.target}, kFinite, "a finite number");
    return {terms.name,
            terms.state,
            system_.uses({terms.value, terms.low, terms.high}, kAction),
            terms.has_target,
            moves(terms.low) || values_[terms.low] > -kInfinity,
            moves(terms.high) || values_[terms.high] < kInfinity,
            checked(key("tolerance"), {terms.tolerance}, kPositive, "a number above 0")[0],
            checked(key("weights"), {terms.weight}, kNotNegative, "a finite number, 0 or more")[0]};
  }

  /// Its corners may be written either way round.
  Outline body() {
    const Numbers xy = checked("body.polygon", system_.body.corners, kFinite, "finite numbers");
    Outline body{{},
                 checked("body.radius", {system_.body.radius}, kNotNegative,
                         "a finite number, 0 or more")[0]};
    for (std::size_t i = 0; i < xy.size(); i += 2) body.corners.push_back({xy[i], xy[i + 1]});
    if (problems_.count() > 0 || is_convex(body)) return body;
    std::ranges::reverse(body.corners);
    if (!is_convex(body)) {
      refuse("body.polygon",
             "it is not convex; write the corners in order around it, and leave out those of any "
             "dent");
    }
    return body;
  }

  double seconds(const std::string& key, const Terms& terms, double least, double most) {
    if (terms.empty()) return 0;
    return checked(key, terms, {least, most},
                   "seconds, from " + number_text(least) + " to " + number_text(most))[0];
  }

  const System& system_;
  expressions::Tables tables_;
  Numbers values_;
  Problems problems_;
};

}  // namespace

SystemNumbers numbers_of(const System& system, In parameters) {
  return Evaluation(system, parameters).numbers();
}

}  // namespace calf::systems
