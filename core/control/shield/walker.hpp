#pragma once

#include "core/control/shield/ground.hpp"
#include "core/control/shield/way.hpp"

namespace calf {

/// Rolls ways out on the model with the plant's own arithmetic, and checks the limits at each of
/// the plant's steps, and the obstacles between those too.
class Walker {
 public:
  /// What a walk saw, beyond the appraisal.
  struct Report {
    std::size_t broken_limit = 0;  ///< The first state that passed its limit, if any did.
    bool hits_obstacle = false;    ///< Before it passed any limit.
    bool has_been_home = false;
    Numbers* path = nullptr;  ///< If set, it gets a bounded number of the states on the way.
  };

  Walker(const Task& task, const Scales& scales, const TerminalController& terminal_controller);

  void follow_model() {
    ground_.survey();
    rest_ = terminal_controller_.beside_rest(0, 0);
  }

  /// From now on a limit counts as passed this much sooner, and so does a gap under `gap`.
  void keep_margins(In margins, double gap);

  /// The clearance gives way to an obstacle that is nearer than that at `state`, or at the target.
  void start_from(In state) { start_ = Vector(state); }

  /// Appraises the way, and returns whether it meets the demands. It gives up as soon as it cannot.
  bool walk(Way& way, const Outset& outset, const Appraisal& demands) const;

  /// Appraises a policy alone, to the last digits of its cost.
  Report survey(Way& way, const Outset& outset) const;

  void trace(Way& way, const Outset& outset, Numbers& path) const;

  bool can_stand_at(In state) const;
  bool is_on_ground(In error) const { return ground_.depth(error) < 1; }
  bool has_limits() const { return !limited_.empty() || !surroundings_.empty(); }

 private:
  class Walk;

  const Task& task_;
  const TerminalController& terminal_controller_;
  Motion motion_;
  Motion late_motion_;  ///< Past the episode's end, where nothing is promised.
  Timeline timeline_;
  Ground ground_;
  ActionSet action_set_;
  Surroundings surroundings_;
  Vector start_;
  Vector rest_;
  std::vector<std::size_t> limited_;
  std::vector<Limit> limits_;
  Vector inverse_tolerance_;
};

}  // namespace calf
