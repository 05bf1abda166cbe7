// The parameters that the agents share. Their help, in options.cpp, says what each one means.
#pragma once

#include <calf/agent.hpp>

namespace calf::agents {

/// Each family has the parameters of the one before it, and more.
enum class Family {
  planner,   ///< mpc
  learner,   ///< actor-critic
  fallback,  ///< Algorithm 3
  lyapunov,  ///< Algorithm 1
  expected,  ///< Algorithm 2
};

enum class Enforcement { inside, penalty, check };

struct Options {
  /// Throws Refusal for settings that contradict each other.
  Options(const Settings& settings, Family agent_family);

  Family family;
  int horizon = 0;
  bool euler = false;
  bool ceres = false;
  int iterations = 0;
  int starts = 0;
  double discount = 1;              ///< γ
  double actor_regularization = 0;  ///< β₂

  bool learning = true;
  bool neural_critic = false;
  bool neural_actor = false;
  Numbers critic_layers;
  Numbers actor_layers;
  double imagination = 0;
  int replay = 1;                    ///< M
  int td_steps = 1;                  ///< N
  double td_lambda = 1;              ///< λ
  double critic_regularization = 0;  ///< β₃
  double cost_scale = 1;             ///< a
  double initial_scale = 1;          ///< ζ

  Enforcement enforcement = Enforcement::inside;
  double penalty = 0;
  double relative_decay = 0;
  double release_radius = 0;
  Certificate certificate;

  bool reads_lyapunov = false;
  double witness_regularization = 0;  ///< β₁
  int noise_samples = 0;
};

std::vector<Parameter> parameters_of(Family family);

}  // namespace calf::agents
