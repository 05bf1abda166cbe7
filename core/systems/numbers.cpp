#include "core/systems/numbers.hpp"

#include "core/text/number_text.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf::systems {
namespace {

class Evaluation {
 public:
  Evaluation(const System& system, In parameters) : system_(system) {
    Numbers inputs(system.first_parameter());
    inputs.insert(inputs.end(), parameters.begin(), parameters.end());
    values_ = system.graph.values(inputs);
  }

  SystemNumbers numbers() {
    constexpr Range kFinite{.low_excluded = true, .high_excluded = true};
    constexpr Range kNotNegative{.low = 0, .high_excluded = true};
    SystemNumbers all;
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
    }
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

  double seconds(const std::string& key, const Terms& terms, double least, double most) {
    if (terms.empty()) return 0;
    return checked(key, terms, {least, most},
                   "seconds, from " + number_text(least) + " to " + number_text(most))[0];
  }

  const System& system_;
  Numbers values_;
  Problems problems_;
};

}  // namespace

SystemNumbers numbers_of(const System& system, In parameters) {
  return Evaluation(system, parameters).numbers();
}

}  // namespace calf::systems
