#include "core/control/learning/learned_model.hpp"

#include <calf/limits.hpp>

#include "core/control/problem/interval.hpp"

namespace calf {
namespace {

struct Parts {
  const Task& given;
  const ParameterFit* equations;
  const Terms& terms;
  const Correction& correction;
};

ModelInfo info_of(const Parts& parts) {
  ModelInfo info = parts.given.model().info();
  // A system file works its step out from its equations.
  if (!parts.equations) info.integration_step = parts.given.sampling_time();
  return info;
}

class Learned : public Model,
                public SplitsSteps,
                public KnowsWork,
                public Obstructed,
                public CoupledActions,
                public Enclosable,
                public TimeVarying {
 public:
  explicit Learned(const Parts& parts)
      : Model(info_of(parts)), parts_(parts), given_(parts.given.model()) {}

  void dynamics(In state, In action, Out rate) const override {
    if (parts_.equations) {
      parts_.equations->model().dynamics(state, action, rate);
    } else {
      std::ranges::fill(rate, 0);
    }
    if (is_corrected()) parts_.terms.correct(parts_.correction, state, action, rate, {}, {});
  }

  void linearize(In state, In action, Out rate, Out by_state, Out by_action) const override {
    if (parts_.equations) {
      parts_.equations->model().linearize(state, action, rate, by_state, by_action);
    } else {
      for (const Out part : {rate, by_state, by_action}) std::ranges::fill(part, 0);
    }
    if (!is_corrected()) return;
    parts_.terms.correct(parts_.correction, state, action, rate, by_state, by_action);
  }

  /// The fitted terms never depend on the time, so only the equations can.
  bool varies_with_time() const override { return parts_.equations && as_time_varying(given_); }

  void motion_at(double time, In state, In action, Out rate) const override {
    const TimeVarying* varying = parts_.equations ? parts_.equations->varying() : nullptr;
    if (!varying) return dynamics(state, action, rate);
    varying->motion_at(time, state, action, rate);
    if (is_corrected()) parts_.terms.correct(parts_.correction, state, action, rate, {}, {});
  }

  bool enclose(std::span<const Interval> box, std::span<Interval> values,
               std::span<Interval> slopes) const override {
    if (!parts_.equations || is_corrected()) return false;
    const auto* equations = dynamic_cast<const Enclosable*>(&parts_.equations->model());
    return equations && equations->enclose(box, values, slopes);
  }

  std::size_t work_of_rates() const override {
    // A plan's search ends with its budget, so any extra work would change an exact model's plan.
    if (parts_.equations && !is_corrected() && is_planned_) return given_work_;
    std::size_t work = parts_.equations ? given_work_ : 0;
    for (const std::vector<Weighted>& terms : parts_.correction) work += terms.size();
    return work + (is_corrected() ? 2 * state_size() : 1);
  }

  In state_tolerances() const override {
    const auto* splits = dynamic_cast<const SplitsSteps*>(&given_);
    return splits && parts_.equations ? splits->state_tolerances() : In();
  }

  void nominal_action(In error, In target, Out action) const override {
    given_.nominal_action(error, target, action);
  }
  bool arrived(In error) const override { return given_.arrived(error); }
  void error_frame(In target, Out matrix) const override { given_.error_frame(target, matrix); }
  void mix_noise(In state, In action, In noise, Out rate) const override {
    given_.mix_noise(state, action, noise, rate);
  }

  std::span<const Outline> obstacles() const override {
    return obstructed_ ? obstructed_->obstacles() : std::span<const Outline>();
  }
  Outline body() const override { return obstructed_ ? obstructed_->body() : Outline(); }
  double clearance() const override { return obstructed_ ? obstructed_->clearance() : 0; }
  In action_couplings() const override { return coupled_ ? coupled_->action_couplings() : In(); }

 protected:
  bool is_corrected() const {
    return !std::ranges::all_of(parts_.correction, &std::vector<Weighted>::empty);
  }

  Parts parts_;
  const Model& given_;
  std::size_t given_work_ = Stepper(given_).work_of_rates();
  bool is_planned_ = formulation_of(parts_.given) != nullptr;
  const Obstructed* obstructed_ = dynamic_cast<const Obstructed*>(&given_);
  const CoupledActions* coupled_ = dynamic_cast<const CoupledActions*>(&given_);
};

template <class Base>
class WithLyapunov : public Base, public LyapunovFunction {
 public:
  using Base::Base;
  double lyapunov(In error) const override { return known_.lyapunov(error); }

 private:
  const LyapunovFunction& known_ = dynamic_cast<const LyapunovFunction&>(this->given_);
};

class InDiscreteTime : public Learned, public DiscreteTime {
 public:
  using Learned::Learned;
  double period() const override { return period_; }

  void next(In state, In action, Out next) const override {
    if (parts_.equations && !is_corrected()) {
      return parts_.equations->discrete()->next(state, action, next);
    }
    dynamics(state, action, next);
    for (std::size_t i = 0; i < state.size(); ++i) next[i] = state[i] + period_ * next[i];
  }

  void motion_at(double time, In state, In action, Out result) const override {
    const TimeVarying* varying = parts_.equations ? parts_.equations->varying() : nullptr;
    if (!varying) return next(state, action, result);
    if (!is_corrected()) return varying->motion_at(time, state, action, result);
    rates_at(parts_.equations->model(), time, state, action, result);
    parts_.terms.correct(parts_.correction, state, action, result, {}, {});
    for (std::size_t i = 0; i < state.size(); ++i) result[i] = state[i] + period_ * result[i];
  }

 private:
  double period_ = as_discrete(given_)->period();
};

template <class Base>
std::unique_ptr<Model> with_lyapunov_or_not(const Parts& parts) {
  if (dynamic_cast<const LyapunovFunction*>(&parts.given.model())) {
    return std::make_unique<WithLyapunov<Base>>(parts);
  }
  return std::make_unique<Base>(parts);
}

}  // namespace

void rates_at(const Model& model, double time, In state, In action, Out rates) {
  const TimeVarying* varying = as_time_varying(model);
  if (!varying) return model.dynamics(state, action, rates);
  varying->motion_at(time, state, action, rates);
  const DiscreteTime* discrete = as_discrete(model);
  for (std::size_t i = 0; discrete && i < state.size(); ++i) {
    rates[i] = (rates[i] - state[i]) / discrete->period();
  }
}

std::unique_ptr<Model> make_learned_model(const Task& given, const ParameterFit* equations,
                                          const Terms& terms, const Correction& correction) {
  const Parts parts{given, equations, terms, correction};
  return as_discrete(given.model()) ? with_lyapunov_or_not<InDiscreteTime>(parts)
                                    : with_lyapunov_or_not<Learned>(parts);
}

}  // namespace calf
