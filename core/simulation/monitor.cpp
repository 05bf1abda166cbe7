#include "core/simulation/monitor.hpp"

#include "core/control/problem/task_details.hpp"

namespace calf {
namespace {

constexpr double kRounding = 1e-12;
enum Constraint : std::size_t { c1, c2, c3, c4 };

/// Records the margin of `smaller` ≤ `larger`. Of two margins for one constraint the worse stands.
void check(Verdict& verdict, Constraint constraint, double smaller, double larger) {
  double margin = larger - smaller;
  if (std::isnan(margin)) margin = -kInfinity;
  if (std::isfinite(margin) && margin < 0 && -margin <= kRounding * std::abs(larger)) margin = 0;
  verdict.margins[constraint] = std::fmin(verdict.margins[constraint], margin);
  verdict.violation = verdict.violation || margin < 0;
}

}  // namespace

Monitor::Monitor(const Certified& agent, double sampling_time)
    : agent_(agent), terms_(agent.certificate()), sampling_time_(sampling_time) {
  if (const auto* scaled = dynamic_cast<const ErrorUnits*>(&agent)) {
    units_.assign(scaled->error_units().begin(), scaled->error_units().end());
  }
  if (const auto* shifted = dynamic_cast<const ErrorOrigin*>(&agent)) {
    origin_.assign(shifted->error_origin().begin(), shifted->error_origin().end());
  }
}

double Monitor::distance_of(In error) const {
  double squares = 0;
  for (std::size_t i = 0; i < error.size(); ++i) {
    const double offset = i < origin_.size() ? error[i] - origin_[i] : error[i];
    const double length = i < units_.size() ? offset / units_[i] : offset;
    squares += length * length;
  }
  return std::sqrt(squares);
}

Verdict Monitor::judge(const Observation& from, Mode mode, const Observation& to) {
  if (terms_.kind == Certificate::Kind::lyapunov) return judge_lyapunov(from, to);
  return mode == Mode::own ? judge_fallback(from) : Verdict{};
}

Verdict Monitor::judge_lyapunov(const Observation& from, const Observation& to) const {
  const double refitted = agent_.critic(from.state);  // Ĵ^{w_{k+1}}(x_k)
  Verdict verdict;
  check(verdict, c1, refitted, from.critic + sampling_time_ * terms_.rise_rate);
  check(verdict, c2, to.lyapunov, to.critic);
  check(verdict, c3, to.critic + sampling_time_ * terms_.decay_rate, refitted);
  check_bounds(verdict, refitted, from.distance);
  return verdict;
}

Verdict Monitor::judge_fallback(const Observation& from) {
  Verdict verdict;
  if (last_accepted_ != kInfinity) {
    check(verdict, c3, from.critic + sampling_time_ * terms_.decay_rate, last_accepted_);
  }
  check_bounds(verdict, from.critic, from.distance);
  last_accepted_ = from.critic;
  return verdict;
}

void Monitor::check_bounds(Verdict& verdict, double critic, double distance) const {
  check(verdict, c4, terms_.lower(distance), critic);
  check(verdict, c4, critic, terms_.upper(distance));
}

}  // namespace calf
