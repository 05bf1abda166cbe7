#pragma once

#include <calf/environment.hpp>
#include <calf/limits.hpp>

namespace calf {

/// What the model of a system file offers the lab beyond the plugin interfaces.
class TypedModel {
 public:
  virtual ~TypedModel() = default;

  /// Gives L and the drawing the scenario's target. The lab calls this before they are used.
  virtual void aim_at(In target) = 0;
  /// Centres a derived L on the error at which the derived policy rests.
  virtual void rest_at(In /*error*/) {}
  /// Sets the present instant, for all that is not told a time: the installed interfaces, and the
  /// checks below. It is 0 at first.
  virtual void set_time(double time) = 0;

  /// A file may leave them out, for a plant outside the lab.
  virtual bool has_equations() const = 0;

  /// The state that makes the integration step as short as it is.
  virtual std::size_t fastest_state() const = 0;

  /// The file's default for the scenario's `actuators`: one for each action, or none.
  virtual std::vector<Actuator> default_actuators() const = 0;

  // A model's own functions never throw, since planners try wild states. These are for the true
  // state, and throw std::runtime_error naming an expression that is not finite there.
  virtual void blame_motion(In state, In action, double seconds, In disturbance) const = 0;
  virtual void check_policy(In state) const = 0;
  /// For a step of the plant from `time`, which may be kNow. It also throws if the step has passed
  /// a singular matrix of the file's unknowns, which can leave finite values that mean nothing.
  virtual void check_step(In before, In after, In action, double time, double seconds,
                          In disturbance) const = 0;
};

inline bool lacks_equations(const Model& model) {
  const auto* typed = dynamic_cast<const TypedModel*>(&model);
  return typed && !typed->has_equations();
}

}  // namespace calf
