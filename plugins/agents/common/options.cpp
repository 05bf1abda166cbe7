#include "plugins/agents/common/options.hpp"

namespace calf::agents {
namespace {

Parameter real(const char* name, double value, Range range, const char* unit, const char* help) {
  return {.name = name, .default_value = value, .range = range, .unit = unit, .help = help};
}

Parameter whole(const char* name, double value, Range range, const char* unit, const char* help) {
  Parameter parameter = real(name, value, range, unit, help);
  parameter.type = Type::integer;
  return parameter;
}

Parameter or_auto(Parameter parameter) {
  parameter.zero_is_auto = true;
  return parameter;
}

/// The first choice is the default.
Parameter choice(const char* name, const std::vector<std::string>& choices, const char* help) {
  return {.name = name,
          .type = Type::choice,
          .default_value = choices.front(),
          .help = help,
          .choices = choices};
}

Parameter layers(const char* name, const Numbers& widths, const char* help) {
  return {.name = name,
          .type = Type::integers,
          .default_value = widths,
          .range = {1, 512},
          .help = help,
          .max_length = 8};
}

struct Group {
  std::vector<Parameter> basic;
  std::vector<Parameter> advanced;
};

Group planner_group() {
  return {
      {or_auto(
          whole("horizon", 0, {0, 10000}, "samples",
                "How many samples the actor looks ahead. 1 is the paper's actor. Auto, or 0, is as "
                "long as the journey takes: about 11 s for the robot near its target."))},
      {choice("predictor", {"rk4", "euler"},
              "How the next sample is predicted. Euler, as in the paper, can cause violations."),
       whole("iterations", 3, {1, 1000}, "",
             "The most iterations that refine the plan at a sample."),
       whole("starts", 12, {1, 1000}, "",
             "Guesses tried for the first plan. More of them are also tried along the way."),
       choice("solver", {"builtin", "ceres"},
              "What solves the plans and the critic's fits: solvers made for them, or the general "
              "and much slower Ceres."),
       real("discount", 1, {.low = 0, .high = 1, .low_excluded = true}, "", "γ, for each sample."),
       real("actor_regularization", 0, kNonNegative, "",
            "β₂, on the change of the actor's weights. A direct actor's weights are its action.")}};
}

Group learner_group(bool reads_lyapunov) {
  return {
      {choice("critic", {"linear", "neural"},
              "Fixed features of the error with fitted weights, or a network. A short horizon "
              "needs the network."),
       choice("actor", {"direct", "neural"},
              "Optimise the action itself, or the weights θ of a network ρ^θ that gives it."),
       {.name = "learning",
        .type = Type::flag,
        .default_value = true,
        .help = "Off freezes the critic at its start."}},
      {{.name = "start_from",
        .type = Type::path,
        .default_value = std::string(),
        .help = "A saved agent to start from."},
       layers("critic_layers", {32, 32}, "The widths of the neural critic's hidden layers."),
       layers("actor_layers", {16}, "The widths of the neural actor's hidden layers."),
       real("imagination", 1, {0, 100}, "",
            "How much the critic learns from transitions imagined with the model, as a multiple of "
            "the usual. 0 leaves only real ones, as in the paper."),
       whole("replay", 10, {1, 10000}, "transitions", "M, the size of the experience replay."),
       whole("td_steps", 1, {1, 1000}, "", "N in TD(N): the most real transitions in one return."),
       real("td_lambda", 1, {0, 1}, "",
            "λ in TD(λ), which mixes the returns of up to td_steps transitions. 1 is plain TD(N)."),
       real("critic_regularization", 0, kNonNegative, "",
            "β₃, on the change of the critic's weights."),
       real("cost_scale", reads_lyapunov ? 100 : 300, kPositive, "",
            "a, the factor on the running cost. It weighs the cost against the starting critic."),
       real("initial_scale", 1000, {.low = 1}, "",
            reads_lyapunov ? "ζ. The critic starts as ζL, which is the agent's room to let L rise."
                           : "ζ. The critic starts as ζ times the state's cost, and a certificate "
                             "at ζ times the lower bound.")}};
}

Group certificate_group(bool reads_lyapunov) {
  return {
      {},
      {choice("constraints", {"inside", "penalty", "check"},
              "Keep the constraints inside the optimisation, penalise breaking them, or only check "
              "the result. Whatever still breaks them gives way to the nominal policy."),
       real("penalty", 1e6, kPositive, "", "The weight of a broken constraint under `penalty`."),
       real("decay_rate", 1e-7, kPositive, "1/s", "ν̄, the least rate at which the critic falls."),
       real("relative_decay", 0.15, {0, 10}, "",
            "The agent's own actions must also lower the critic by this share of itself in a tenth "
            "of the usual horizon, which for the robot is about 1 s. A far journey gets longer. 0 "
            "is the paper's rule, which lets the agent creep."),
       real("lower_bound", reads_lyapunov ? 1e-3 : 0.1, kPositive, "",
            reads_lyapunov ? "c in C4's lower bound c·min(s², s⁴), s being the error's norm."
                           : "c in C4's lower bound c·max(s², s⁴), s being the error's norm."),
       real("upper_bound", 1e6, kPositive, "", "c in C4's upper bound c·max(s, s⁴)."),
       or_auto(real(
           "core_radius", 0, kNonNegative, "",
           "The radius of the core ball, where the target is held and nothing is certified. Auto, "
           "or 0, measures each error in units of 20 tolerances, and is 0.04 of those.")),
       real("release_radius", 0.3, kNonNegative, "",
            "After reaching the core ball, the nominal policy keeps control until the error's norm "
            "exceeds this. Its last manoeuvre may leave the ball.")}};
}

Group lyapunov_group() {
  return {{},
          {real("rise_rate", 1e-8, kPositive, "1/s",
                "ε, the most that updates may raise the critic. It must be below decay_rate."),
           real("witness_regularization", 0, kNonNegative, "",
                "β₁, on how far the critic's weights must move to certify an action.")}};
}

Group expectation_group() {
  return {{},
          {whole("noise_samples", 4, {1, 1000}, "",
                 "Artificial noise samples behind each expected value.")}};
}

void read_learner(Options& options, const Settings& settings) {
  options.learning = settings.flag("learning");
  options.neural_critic = settings.text("critic") == "neural";
  options.neural_actor = settings.text("actor") == "neural";
  options.critic_layers = settings.numbers("critic_layers");
  options.actor_layers = settings.numbers("actor_layers");
  options.imagination = settings.real("imagination");
  options.replay = settings.integer("replay");
  options.td_steps = settings.integer("td_steps");
  options.td_lambda = settings.real("td_lambda");
  options.critic_regularization = settings.real("critic_regularization");
  options.cost_scale = settings.real("cost_scale");
  options.initial_scale = settings.real("initial_scale");
}

void read_certificate(Options& options, const Settings& settings) {
  const std::string& enforcement = settings.text("constraints");
  if (enforcement == "penalty") options.enforcement = Enforcement::penalty;
  if (enforcement == "check") options.enforcement = Enforcement::check;
  options.penalty = settings.real("penalty");
  options.relative_decay = settings.real("relative_decay");
  options.release_radius = settings.real("release_radius");

  Certificate& terms = options.certificate;
  terms = {.kind = Certificate::Kind::fallback,
           .decay_rate = settings.real("decay_rate"),
           .lower = {settings.real("lower_bound"), 2, 4},
           .upper = {settings.real("upper_bound"), 1, 4},
           .core_radius = settings.real("core_radius")};
  if (terms.lower.scale >= terms.upper.scale) {
    throw Refusal("lower_bound", "no critic fits between the bounds; set it below upper_bound");
  }
  if (!options.reads_lyapunov) return;

  terms.kind = Certificate::Kind::lyapunov;
  terms.lower = {terms.lower.scale, 4, 2};
  terms.rise_rate = settings.real("rise_rate");
  if (terms.rise_rate >= terms.decay_rate) {
    throw Refusal("rise_rate", "the guarantee needs ε < ν̄; set rise_rate below decay_rate");
  }
  options.witness_regularization = settings.real("witness_regularization");
}

}  // namespace

std::vector<Parameter> parameters_of(Family family) {
  const bool reads_lyapunov = family >= Family::lyapunov;
  std::vector<Group> groups{planner_group(), learner_group(reads_lyapunov),
                            certificate_group(reads_lyapunov), lyapunov_group(),
                            expectation_group()};
  groups.resize(static_cast<std::size_t>(family) + 1);

  std::vector<Parameter> all;
  for (const Group& group : groups) all.insert(all.end(), group.basic.begin(), group.basic.end());
  for (const Group& group : groups) {
    for (const Parameter& parameter : group.advanced) all.emplace_back(parameter).advanced = true;
  }
  return all;
}

Options::Options(const Settings& settings, Family agent_family)
    : family(agent_family),
      horizon(settings.integer("horizon")),
      euler(settings.text("predictor") == "euler"),
      ceres(settings.text("solver") == "ceres"),
      iterations(settings.integer("iterations")),
      starts(settings.integer("starts")),
      discount(settings.real("discount")),
      actor_regularization(settings.real("actor_regularization")),
      reads_lyapunov(family >= Family::lyapunov) {
  if (family >= Family::learner) read_learner(*this, settings);
  if (family >= Family::fallback) read_certificate(*this, settings);
  if (family >= Family::expected) noise_samples = settings.integer("noise_samples");
}

}  // namespace calf::agents
