// The stability theorem's condition and its bound on the reaching time, estimated for a scenario.
#pragma once

#include <optional>
#include <string>

#include <calf/agent.hpp>

#include "core/plugins/registry.hpp"
#include "core/scenario/scenario.hpp"

namespace calf {

/// The constants are the largest found at sampled states, with the critic as it starts. So they are
/// estimates from below, and no proof.
struct Guarantee {
  Certificate certificate;
  double start_value = 0;       ///< Ĵ(x₀)
  double radius = 0;            ///< S*: the error's norm at which α̂_low reaches Ĵ(x₀).
  double critic_lipschitz = 0;  ///< Lip_Ĵ within that radius.
  double disturbance = 0;     ///< σ_max·Lip_Z, the largest norm of the noise in the error's rate.
  bool in_own_units = false;  ///< Norms are of the errors divided by the agent's `ErrorUnits`.

  /// (4/3)·Lip_Ĵ·σ_max·Lip_Z
  double noise_margin() const { return 4.0 / 3 * critic_lipschitz * disturbance; }

  /// ν̄ − ε − the noise margin. The theorem needs it positive.
  double net_decay() const {
    return certificate.decay_rate - certificate.rise_rate - noise_margin();
  }

  /// For Algorithm 3, the most time under own actions. Infinite if the condition fails.
  double time_bound() const;
};

/// Empty for an agent with no certificate. It runs nothing, and touches no plant.
std::optional<Guarantee> estimate_guarantee(const Scenario& scenario,
                                            const PluginRegistry& plugins);

/// The shield's promise, and then the estimate, in plain lines, for people.
std::string guarantee_text(const Scenario& scenario, const PluginRegistry& plugins);

}  // namespace calf
