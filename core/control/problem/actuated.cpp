#include "core/control/problem/actuated.hpp"

namespace calf {
namespace {

ModelInfo with_added_states(ModelInfo info, const Actuators& actuators) {
  for (std::size_t i = 0; i < actuators.size(); ++i) {
    const ActionVariable& action = info.actions[actuators.action_of(i)];
    info.states.push_back({action.name, action.unit});
  }
  return info;
}

}  // namespace

ActuatedModel::ActuatedModel(const Task& plain, Actuators actuators)
    : Model(with_added_states(plain.model().info(), actuators)),
      plain_(plain.model()),
      n_(plain_.state_size()),
      actuators_(std::move(actuators)),
      sampling_time_(plain.sampling_time()) {}

Vector ActuatedModel::output(In state, In action) const {
  Vector output(action);
  for (std::size_t a = 0; a < action.size(); ++a) {
    const std::size_t source = actuators_.output_of(a);
    if (source != Actuators::kCommand) output[a] = state[n_ + source];
  }
  return output;
}

void ActuatedModel::added_rates(In state, In action, Out rate) const {
  for (std::size_t i = 0; i < actuators_.size(); ++i) {
    const std::size_t source = actuators_.input_of(i);
    const double input =
        source == Actuators::kCommand ? action[actuators_.action_of(i)] : state[n_ + source];
    rate[n_ + i] = (input - state[n_ + i]) / sampling_time_;
  }
}

void ActuatedModel::dynamics(In state, In action, Out rate) const {
  plain_.dynamics(state.first(n_), output(state, action), rate.first(n_));
  added_rates(state, action, rate);
}

void ActuatedModel::linearize(In state, In action, Out rate, Out by_state, Out by_action) const {
  const std::size_t size = state.size();
  const std::size_t m = action.size();
  SquareBuffer a;
  SquareBuffer b;
  plain_.linearize(state.first(n_), output(state, action), rate.first(n_), {a.data(), n_ * n_},
                   {b.data(), n_ * m});
  added_rates(state, action, rate);
  std::ranges::fill(by_state, 0);
  std::ranges::fill(by_action, 0);
  const auto slope = [&](std::size_t i, std::size_t source, std::size_t command) -> double& {
    return source == Actuators::kCommand ? by_action[i * m + command]
                                         : by_state[i * size + n_ + source];
  };
  for (std::size_t i = 0; i < n_; ++i) {
    std::ranges::copy(row(a, i, n_), row(by_state, i, size).begin());
    for (std::size_t j = 0; j < m; ++j) slope(i, actuators_.output_of(j), j) = b[i * m + j];
  }
  for (std::size_t i = 0; i < actuators_.size(); ++i) {
    slope(n_ + i, i, 0) = -1 / sampling_time_;
    slope(n_ + i, actuators_.input_of(i), actuators_.action_of(i)) = 1 / sampling_time_;
  }
}

std::unique_ptr<ActuatedTask> ActuatedTask::of(const Task& plain) {
  const auto* details = dynamic_cast<const TaskDetails*>(&plain);
  if (!details) return nullptr;
  Actuators actuators(plain.model(), details->actuators(), plain.sampling_time(),
                      details->action_rates());
  return actuators.empty() ? nullptr : std::make_unique<ActuatedTask>(plain, std::move(actuators));
}

ActuatedTask::ActuatedTask(const Task& plain, Actuators actuators)
    : plain_(plain),
      n_(plain.model().state_size()),
      model_(plain, std::move(actuators)),
      target_(plain.target(), model_.actuators().settled_at(plain.action_target())),
      start_(plain.start(), model_.actuators().initial()),
      error_matrix_(target_.size() * target_.size()),
      weights_(plain.cost_weights().begin(), plain.cost_weights().end()),
      limits_(plain.limits().begin(), plain.limits().end()) {
  const std::size_t size = target_.size();
  for (std::size_t i = 0; i < size; ++i) error_matrix_[i * size + i] = 1;
  const In frame = plain.error_matrix();
  for (std::size_t i = 0; i < n_; ++i) {
    std::ranges::copy(row(frame, i, n_), row(error_matrix_, i, size).begin());
  }
  weights_.insert(weights_.begin() + static_cast<std::ptrdiff_t>(n_), size - n_, 0);
  limits_.resize(size);
}

void ActuatedTask::error(In state, Out error) const {
  plain_.error(state.first(n_), error.first(n_));
  for (std::size_t i = n_; i < target_.size(); ++i) error[i] = state[i] - target_[i];
}

void ActuatedTask::state_at(In error, Out state) const {
  plain_.state_at(error.first(n_), state.first(n_));
  for (std::size_t i = n_; i < target_.size(); ++i) state[i] = target_[i] + error[i];
}

double ActuatedTask::expand_state_cost(In state, Out gradient, Out hessian) const {
  SquareBuffer plain;
  std::ranges::fill(gradient, 0);
  std::ranges::fill(hessian, 0);
  const double cost =
      plain_.expand_state_cost(state.first(n_), gradient.first(n_), {plain.data(), n_ * n_});
  for (std::size_t i = 0; i < n_; ++i) {
    std::ranges::copy(row(plain, i, n_), row(hessian, i, state.size()).begin());
  }
  return cost;
}

}  // namespace calf
