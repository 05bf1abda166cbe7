// A system file's model, without a scenario around it.
#pragma once

#include "core/control/problem/time_varying.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/systems/typed_model.hpp"
#include "core/systems/typed_task.hpp"
#include "tests/core/systems/workshop.hpp"

namespace calf::test {

class TypedSystem {
 public:
  /// `csv` is what any table's file holds.
  explicit TypedSystem(std::string_view text, const Settings::Map& changes = {},
                       const std::string& csv = "")
      : plugin_(std::string(text), "my.system.yaml", [&](const std::string& name) {
          return systems::TableFile{name, name, csv};
        }) {
    Settings settings(plugin_.info().parameters);
    for (const auto& [name, value] : changes) settings.set(name, value);
    model_ = plugin_.make_model(settings);
  }

  const Model& model() const { return *model_; }

  template <class Ability>
  Ability& as() const {
    return dynamic_cast<Ability&>(*model_);
  }

  /// The rates, or the next state.
  Numbers motion(const Numbers& state, const Numbers& action, double time = 0) const {
    Numbers result(state.size());
    as<TimeVarying>().motion_at(time, state, action, result);
    return result;
  }

  /// By the state, and then by the action.
  Numbers slopes(const Numbers& state, const Numbers& action) const {
    const std::size_t size = state.size();
    Numbers rate(size);
    Numbers all(size * (size + action.size()));
    model_->linearize(state, action, rate, Out(all).first(size * size),
                      Out(all).subspan(size * size));
    return all;
  }

 private:
  SystemPlugin plugin_;
  std::unique_ptr<Model> model_;
};

/// The largest difference. It is infinite if one is not a number.
inline double gap_between(const Numbers& a, const Numbers& b) {
  double gap = a.size() == b.size() ? 0 : kInfinity;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    gap = std::max(gap, std::fmin(std::abs(a[i] - b[i]), kInfinity));
  }
  return gap;
}

}  // namespace calf::test
