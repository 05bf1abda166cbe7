#include "core/simulation/scenario_task.hpp"

#include <Eigen/LU>
#include <numbers>

#include "core/control/known_size.hpp"
#include "core/control/problem/motion.hpp"
#include "core/plugins/declaration.hpp"
#include "core/simulation/scenario_actuators.hpp"
#include "core/simulation/scenario_formulation.hpp"
#include "core/systems/typed_model.hpp"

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
      path_(target_path_of(scenario, *model_)),
      target_(scenario.target),
      start_(scenario.start),
      duration_(scenario.duration),
      limits_(limits_of(scenario, *model_)),
      action_target_(model_->action_size()) {
  require_consistent(model_->info());
  if (path_) path_(0, target_);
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
  aim();
  formulation_ = std::make_unique<ScenarioFormulation>(*this, scenario);
  is_planned_ = formulation_->asks_for_more();
  survey_free_states(scenario);
  if (!is_planned_) resolve_equilibrium(scenario);
  if (is_planned_) begin_planning();
}

ScenarioTask::~ScenarioTask() = default;

/// Derives all that depends on the target.
void ScenarioTask::aim() {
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
}

void ScenarioTask::begin_planning() {
  if (duration_ / sampling_time_ > Formulation::kMostSamples) {
    throw Refusal("duration",
                  "this task is planned sample by sample to its end, and the limit is 100000 "
                  "samples; lower duration, or raise sampling_time");
  }
  formulation_->settle_action_target();
  if (auto* derived = dynamic_cast<ModelWithDerivedPolicy*>(model_.get())) {
    derived->adopt(
        {action_target_, Numbers(size_ * action_target_.size()), Numbers(size_ * size_)});
    lyapunov_ = nullptr;
  }
  set_time(0);
}

const Formulation* ScenarioTask::formulation() const {
  return is_planned_ ? formulation_.get() : nullptr;
}

std::span<const ActionRate> ScenarioTask::action_rates() const {
  return typed_ ? typed_->action_rates() : std::span<const ActionRate>();
}

std::span<const Output> ScenarioTask::outputs() const {
  return formulation_->outputs();
}

void ScenarioTask::read_outputs(In state, In action, double time,
                                std::span<TypedTask::Reading> readings) const {
  formulation_->read_outputs(state, action, time, readings);
}

void ScenarioTask::target_at(double time, Out target) const {
  if (path_) return formulation_->target_at(time, target);
  std::ranges::copy(target_, target.begin());
}

void ScenarioTask::set_time(double time) {
  for (Model* model : {model_.get(), plant_model_.get()}) {
    if (auto* typed = dynamic_cast<TypedModel*>(model)) typed->set_time(time);
  }
  if (!is_planned_) return;
  if (path_) {
    formulation_->target_at(time, target_);
    aim();
  }
  formulation_->action_target_at(target_, time, action_target_);
}

void ScenarioTask::blame(In state, In action, double time, bool is_end) const {
  Vector target(size_);
  target_at(time, target);
  if (typed_ && all_finite(state)) typed_->blame_task({state, action, target, time}, is_end);
}

bool ScenarioTask::is_planned_for_want_of_policy() const {
  return is_planned_ && lacks_policy_;
}

void ScenarioTask::adopt(LinearPolicy policy) {
  dynamic_cast<ModelWithDerivedPolicy&>(*model_).adopt(std::move(policy));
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
