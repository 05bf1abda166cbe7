// Agents that try, each in its own way, to make the shield break its promise.
#pragma once

#include <optional>

#include <calf/agent.hpp>
#include <calf/random.hpp>

#include "core/control/vector.hpp"

namespace calf::test {

enum class Vice {
  random,
  stuck,
  idle,
  contrary,
  late_turning,
  edge_seeking,  ///< Lingers at points near the target, where a terminal set may end, and lets go.
  limit_riding,
  false_routes,  ///< Takes turns at the two above. `make_bad_agent` gives it its routes.
  not_finite,    ///< Likewise, and at times gives NaN or an infinity.
  throwing,      ///< Likewise, and at times throws.
};
inline constexpr std::array kViceNames{
    "random",       "stuck",        "idle",         "contrary",   "late-turning",
    "edge-seeking", "limit-riding", "false-routes", "not-finite", "throwing"};

class BadAgent : public Agent {
 public:
  BadAgent(const Task& task, Vice vice);

  void begin_episode(In /*state*/) override { time_ = 0; }
  Mode act(In state, Out action) override;

 private:
  /// A point to steer to for a while.
  struct Aim {
    std::optional<std::size_t> limited_state{};  ///< If set, only that state counts.
    double limit = 0;
    Vector error{};
    int horizon = 0;  ///< In samples. With 0, it steers by the nominal policy, shifted to `error`.
    int samples_left = 0;
    int samples_at_rest = 0;  ///< The last ones, in which it leaves the nominal policy to act.
  };

  void choose_aim();
  void pursue_aim(In state, Out action);
  Vector miss_after(In state, In action) const;

  const Task& task_;
  Vice vice_;
  Random random_;
  double turn_;
  double time_ = 0;
  Numbers stuck_at_;
  Numbers tolerance_;
  Aim aim_;
};

std::unique_ptr<Agent> make_bad_agent(const Task& task, Vice vice);

}  // namespace calf::test
