#pragma once

#include <calf/plugin.hpp>
#include <string>

namespace calf {

/// What the shield undertakes for the rest of an episode. Times and costs count from its start.
struct Promise {
  enum class Kind {
    full,  ///< The deadline, the cost and the limits.
    late,  ///< No way home makes the deadline. It keeps the limits, and is home by `arrival`.
    none,  ///< No way home was found. It does its best, and keeps looking.
  };

  /// Why the nominal policy alone is no way home. With `fine` it is the first way home.
  enum class Nominal {
    fine,
    breaks_limit,
    hits_obstacle,
    is_late,
    never_arrives,
    leaves_target,
    is_absent
  };

  Kind kind = Kind::none;
  Nominal nominal = Nominal::fine;
  std::string limit{};  ///< The state or the expression whose limit it breaks.
  /// On a planned task with no way home: what the best plan leaves outside its limits or its
  /// tolerance.
  std::string at_fault{};
  bool keeps_limits = true;    ///< False if, with no way home, even the best way breaks one.
  bool was_outside = false;    ///< The episode began outside a limit, or had to pass one.
  double deadline = 0;         ///< As asked for.
  double arrival = kInfinity;  ///< From when the first way home stays within tolerance.
  double way_cost = 0;         ///< Of the episode, along the first way home.
  double cost = kInfinity;     ///< The cap, in the cost's units.
  bool is_walled_off = false;  ///< No path between the obstacles leads to the target.
  bool awaits_model = false;   ///< Nothing is promised because the model is still to be learned.

  /// The promise is a theorem, for as long as the plant moves exactly as the model says.
  bool is_proved = false;
};

}  // namespace calf
