#include "core/simulation/scenario_task.hpp"

#include <Eigen/LU>
#include <numbers>

#include "core/control/known_size.hpp"
#include "core/control/problem/linear.hpp"
#include "core/control/problem/task_with_model.hpp"
#include "core/plugins/declaration.hpp"
#include "core/simulation/scenario_actuators.hpp"
#include "core/systems/typed_model.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Scratch = std::array<double, kMaxDimension>;

/// Into (−π, π].
double wrapped(double angle) {
  if (std::abs(angle) < std::numbers::pi) return angle;
  const double nearest = std::remainder(angle, 2 * std::numbers::pi);
  return nearest == -std::numbers::pi ? std::numbers::pi : nearest;
}

Numbers flattened(const Matrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

double row_times(const Numbers& matrix, std::size_t row, In vector) {
  double sum = 0;
  for (std::size_t j = 0; j < vector.size(); ++j)
    sum += matrix[row * vector.size() + j] * vector[j];
  return sum;
}

std::vector<Limit> limits_of(const Scenario& scenario, const Model& model) {
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(&model);
  std::vector<Limit> limits;
  if (defaults && !scenario.limits) limits = defaults->default_limits();
  limits.resize(model.state_size());
  for (std::size_t i = 0; scenario.limits && i < limits.size(); ++i) {
    const auto found = scenario.limits->find(model.info().states[i].name);
    if (found != scenario.limits->end()) limits[i] = found->second;
  }
  return limits;
}

}  // namespace

ScenarioTask::ScenarioTask(const Scenario& scenario, const PluginRegistry& plugins)
    : model_(factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, scenario.environment)
                 .make_model(scenario.environment.settings)),
      lyapunov_(dynamic_cast<const LyapunovFunction*>(model_.get())),
      size_(model_->state_size()),
      noise_factory_(&factory_of<NoisePlugin>(plugins, PluginKind::noise, scenario.noise)),
      noise_settings_(scenario.noise.settings),
      sampling_time_(scenario.sampling_time),
      seed_(scenario.seed),
      cost_(scenario.cost),
      target_(scenario.target),
      start_(scenario.start),
      duration_(scenario.duration),
      limits_(limits_of(scenario, *model_)),
      action_target_(model_->action_size()) {
  require_consistent(model_->info());
  const auto& environment =
      factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, scenario.environment);
  actuators_ = modelled_actuators(scenario, *model_, environment.plant_info().real_time);
  for (std::size_t i = 0; i < size_; ++i) {
    const Role role = model_->info().states[i].role;
    if (role == Role::x) x_ = i;
    if (role == Role::y) y_ = i;
    if (role == Role::angle) wrapped_.push_back(i);
    const double gap = scenario.start[i] - target_[i];
    if (role == Role::heading && gap != wrapped(gap)) target_[i] = scenario.start[i] - wrapped(gap);
  }

  if (!scenario.plant.empty()) plant_model_ = environment.make_model(scenario.plant_settings());
  for (Model* model : {model_.get(), plant_model_.get()}) {
    if (auto* typed = dynamic_cast<TypedModel*>(model)) typed->aim_at(target_);
  }

  const auto size = static_cast<Eigen::Index>(size_);
  Matrix frame = Matrix::Identity(size, size);
  model_->error_frame(target_, Out(frame.data(), size_ * size_));
  const Matrix weights = Eigen::VectorXd::Map(cost_.weights.data(), size).asDiagonal();
  to_error_ = flattened(frame);
  from_error_ = flattened(frame.inverse());
  state_weights_ = flattened(
      cost_.frame == CostFrame::world ? weights : Matrix(frame.transpose() * weights * frame));
  resolve_equilibrium();
}

/// Finds the action's target, and the policy of a model that leaves that to the lab.
void ScenarioTask::resolve_equilibrium() {
  using Kind = ActionTarget::Kind;
  const Kind asked = cost_.action_target.kind;
  if (asked == Kind::numbers) action_target_ = cost_.action_target.numbers;
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(model_.get());
  const bool from_equilibrium =
      asked == Kind::equilibrium ||
      (asked == Kind::automatic && defaults && defaults->charges_actions_from_equilibrium());
  auto* derived = dynamic_cast<ModelWithDerivedPolicy*>(model_.get());
  if (!from_equilibrium && !derived) return;

  const Scales scales(*this);
  const Equilibrium equilibrium = find_equilibrium(*this, scales, Vector(size_));
  if (!equilibrium.is_found && (derived || asked == Kind::equilibrium)) {
    require_finite_rates(scales, equilibrium.hold);
    throw Refusal("target", "no action within its limits holds the system at " +
                                vector_text(target_) + ": " + drift_text(equilibrium.hold) +
                                "; choose a target where it can rest, widen the action's limits, "
                                "or leave out a state that need not rest");
  }
  if (from_equilibrium) {
    const Vector hold =
        plant_model_
            ? find_equilibrium(TaskWithModel(*this, *plant_model_), scales, Vector(size_)).hold
            : equilibrium.hold;
    action_target_.assign(hold.begin(), hold.end());
  }
  if (!derived) return;
  std::optional<LinearPolicy> policy = derive_lqr(*this, scales, equilibrium);
  if (!policy) {
    require_finite_rates(scales, equilibrium.action);
    throw Refusal("",
                  "LQR cannot stabilize this system at the target: to first order, the actions "
                  "cannot correct every state that does not settle by itself; give it a `nominal` "
                  "policy of its own, or check that each state depends on an action");
  }
  derived->adopt(std::move(*policy));
}

/// At the target, and just beside it, where LQR takes its slopes. Otherwise the fault would be laid
/// on the actions.
void ScenarioTask::require_finite_rates(const Scales& scales, In action) const {
  constexpr double kBeside = 1e-3;        // Of the tolerance.
  constexpr double kBesideAction = 5e-6;  // Of its range.
  const auto require_at = [&](In state, In held, const std::string& where) {
    Vector rate(size_);
    model_->dynamics(state, held, rate);
    if (all_finite(rate)) return;
    std::string cause = "the rates at " + vector_text(state) + " are " + vector_text(rate) +
                        "; mend them, or choose another target";
    try {
      const auto* typed = dynamic_cast<const TypedModel*>(model_.get());
      if (typed) typed->blame_motion(state, held, 0, Vector(size_));
    } catch (const std::runtime_error& error) {
      cause = error.what();
    }
    throw Refusal("target", "the equations have no value " + where + " the target: " + cause);
  };
  require_at(target_, action, "at");
  for (std::size_t i = 0; i < 2 * size_; ++i) {
    Vector beside(target_);
    beside[i / 2] += (i % 2 == 0 ? kBeside : -kBeside) * scales.state_tolerance[i / 2];
    require_at(beside, action, "just beside");
  }
  for (std::size_t a = 0; a < 2 * action.size(); ++a) {
    const ActionVariable& limits = model_->info().actions[a / 2];
    Vector beside(action);
    beside[a / 2] += (a % 2 == 0 ? kBesideAction : -kBesideAction) * (limits.high - limits.low);
    require_at(target_, beside, "just beside");
  }
}

std::string ScenarioTask::drift_text(In action) const {
  Vector rate(size_);
  model_->dynamics(target_, action, rate);
  const Scales scales(*this);
  std::size_t worst = 0;
  const auto speed = [&](std::size_t i) { return std::abs(rate[i]) / scales.state_tolerance[i]; };
  for (std::size_t i = 1; i < size_; ++i) {
    if (speed(i) > speed(worst)) worst = i;
  }
  return "at best, " + model_->info().states[worst].name + " changes by " +
         number_text(rate[worst], 3) + " a second";
}

inline void ScenarioTask::offset_from_target(In state, Out offset) const {
  for (std::size_t i = 0; i < size_; ++i) offset[i] = state[i] - target_[i];
  for (const std::size_t i : wrapped_) offset[i] = wrapped(offset[i]);
}

void ScenarioTask::error(In state, Out error) const {
  Scratch offset;
  offset_from_target(state, offset);
  for (std::size_t i = 0; i < size_; ++i)
    error[i] = row_times(to_error_, i, {offset.data(), size_});
}

void ScenarioTask::state_at(In error, Out state) const {
  for (std::size_t i = 0; i < size_; ++i) state[i] = target_[i] + row_times(from_error_, i, error);
}

double ScenarioTask::action_cost(In action) const {
  return calf::action_cost(cost_weights().subspan(size_), action_target_, action);
}

double ScenarioTask::running_cost(In state, In action) const {
  return state_cost(state) + action_cost(action);
}

double ScenarioTask::zone_cost(const CostZone& zone, In state) const {
  const double dx = (state[x_] - zone.x) / zone.sigma;
  const double dy = (state[y_] - zone.y) / zone.sigma;
  return zone.peak * std::exp(-(dx * dx + dy * dy) / 2);
}

double ScenarioTask::most_zone_cost(std::span<const Interval> box) const {
  double cost = 0;
  for (const CostZone& zone : cost_.zones) {
    Vector nearest(size_);
    nearest[x_] = std::clamp(zone.x, box[x_].low, box[x_].high);
    nearest[y_] = std::clamp(zone.y, box[y_].low, box[y_].high);
    cost += std::max(0.0, zone_cost(zone, nearest));
  }
  return cost;
}

double ScenarioTask::state_cost(In state) const {
  Scratch offset;
  offset_from_target(state, offset);
  double cost = with_known_size(size_, [&](auto known) {
    const std::size_t size = known;
    double sum = 0;
#pragma GCC unroll 6
    for (std::size_t i = 0; i < size; ++i) {
      double weighted = 0;
#pragma GCC unroll 6
      for (std::size_t j = 0; j < size; ++j) weighted += state_weights_[i * size + j] * offset[j];
      sum += offset[i] * weighted;
    }
    return sum;
  });
  for (const CostZone& zone : cost_.zones) cost += zone_cost(zone, state);
  return cost;
}

double ScenarioTask::expand_state_cost(In state, Out gradient, Out hessian) const {
  Scratch offset;
  offset_from_target(state, offset);
  double cost = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    const double weighted = row_times(state_weights_, i, {offset.data(), size_});
    cost += offset[i] * weighted;
    gradient[i] = 2 * weighted;
  }
  for (std::size_t i = 0; i < size_ * size_; ++i) hessian[i] = 2 * state_weights_[i];

  for (const CostZone& zone : cost_.zones) {
    const double height = zone_cost(zone, state);
    const double dx = (state[x_] - zone.x) / (zone.sigma * zone.sigma);
    const double dy = (state[y_] - zone.y) / (zone.sigma * zone.sigma);
    cost += height;
    gradient[x_] -= height * dx;
    gradient[y_] -= height * dy;
    // The Hessian's other term, −height·I/σ², is concave and is left out.
    hessian[x_ * size_ + x_] += height * dx * dx;
    hessian[x_ * size_ + y_] += height * dx * dy;
    hessian[y_ * size_ + x_] += height * dx * dy;
    hessian[y_ * size_ + y_] += height * dy * dy;
  }
  return cost;
}

std::unique_ptr<Noise> ScenarioTask::make_noise(std::uint64_t seed) const {
  return noise_factory_->make_noise(noise_settings_, size_, seed);
}

}  // namespace calf
