#pragma once

#include <calf/agent.hpp>

#include "core/simulation/sample.hpp"

namespace calf {

/// A state as the certificate sees it.
struct Observation {
  Numbers state;
  Numbers error;
  double distance = 0;  ///< By `Monitor::distance_of`.
  double lyapunov = kAbsent;
  double critic = kAbsent;  ///< Ĵ^{w_k}(x_k)
};

struct Verdict {
  Margins margins = kNoMargins;
  bool violation = false;
};

/// Checks an agent's certificate on the observed states, from its critic's values alone.
class Monitor {
 public:
  Monitor(const Certified& agent, double sampling_time);

  /// The error's norm, in the units that the certificate is stated in.
  double distance_of(In error) const;

  bool in_core(const Observation& at) const { return at.distance <= terms_.core_radius; }
  void begin_certificate() { last_accepted_ = kInfinity; }

  /// Judges a step from outside the core ball, once the agent has observed where it led.
  Verdict judge(const Observation& from, Mode mode, const Observation& to);

 private:
  Verdict judge_lyapunov(const Observation& from, const Observation& to) const;
  Verdict judge_fallback(const Observation& from);
  void check_bounds(Verdict& verdict, double critic, double distance) const;

  const Certified& agent_;
  Certificate terms_;
  Numbers units_;   ///< Empty if the certificate has none.
  Numbers origin_;  ///< Likewise.
  double sampling_time_;
  double last_accepted_ = kInfinity;
};

}  // namespace calf
