#include <calf/random.hpp>

#include "core/checks/checks.hpp"
#include "core/control/problem/scales.hpp"
#include "core/simulation/model_plant.hpp"
#include "core/systems/stiffness.hpp"
#include "core/text/number_text.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf::checks {
namespace {

constexpr std::size_t kProbes = 200;
constexpr std::size_t kRuns = 10;
constexpr int kLongestRun = 12'000;  ///< Samples: ten minutes at the default sampling time.
constexpr int kStay = 100;           ///< Samples within tolerance that count as arrival.
constexpr int kFarthest = 8;         ///< Times the default start's distance.

struct Probe {
  Numbers state;
  Numbers action;
};

/// The default start, the target, and then random states as far from the target as the start is.
std::vector<Probe> make_probes(const Trial& trial) {
  const Numbers& start = trial.scenario().start;
  const In target = trial.task().target();
  double farthest = 0;
  for (std::size_t i = 0; i < start.size(); ++i) {
    farthest = std::max(farthest, std::abs(start[i] - target[i]));
  }
  Random random(1);
  std::vector<Probe> probes(kProbes);
  for (Probe& probe : probes) {
    for (std::size_t i = 0; i < start.size(); ++i) {
      const double reach = std::max({std::abs(start[i] - target[i]), farthest / 10, 0.01});
      probe.state.push_back(target[i] + random.uniform(-reach, reach));
    }
    for (const ActionVariable& limits : trial.task().model().info().actions) {
      probe.action.push_back(random.uniform(limits.low, limits.high));
    }
  }
  probes[0].state = start;
  probes[1].state.assign(target.begin(), target.end());
  return probes;
}

/// The target. In a planned task, a state that need not arrive may never be near its target, so its
/// start stands in, and a moving target may begin outside the limits.
Numbers goal_of(const Trial& trial) {
  const ScenarioTask& task = trial.task();
  Numbers goal(task.target().begin(), task.target().end());
  const auto* typed = dynamic_cast<const TypedTask*>(&task.model());
  for (std::size_t i = 0; typed && task.formulation() && i < goal.size(); ++i) {
    if (typed->tolerances()[i] == kInfinity) goal[i] = task.start()[i];
    goal[i] = std::clamp(goal[i], task.limits()[i].low, task.limits()[i].high);
  }
  return goal;
}

/// A system's equations need only hold where it may be, so its probes stay within its limits, and
/// in the box that reaches a tolerance past the start and the target. A level stays positive.
std::vector<Probe> make_system_probes(const Trial& trial) {
  const Task& task = trial.task();
  const Numbers goal = goal_of(trial);
  const Vector tolerance = Scales(task).state_tolerance;
  Random random(1);
  std::vector<Probe> probes = make_probes(trial);
  probes[1].state = goal;
  for (Probe& probe : std::span(probes).subspan(2)) {
    for (std::size_t i = 0; i < tolerance.size(); ++i) {
      const auto [least, most] = std::minmax(task.start()[i], goal[i]);
      double low = least - tolerance[i];
      if (least >= 0 && most > 0) low = std::max(low, 0.0);
      probe.state[i] = random.uniform(std::max(low, task.limits()[i].low),
                                      std::min(most + tolerance[i], task.limits()[i].high));
    }
  }
  return probes;
}

/// States within two tolerances of the target, and within the limits.
std::vector<Probe> make_near_probes(const Task& task, double tolerances) {
  const Vector tolerance = Scales(task).state_tolerance;
  Random random(1);
  std::vector<Probe> probes(kRuns);
  for (Probe& probe : probes) {
    for (std::size_t i = 0; i < tolerance.size(); ++i) {
      probe.state.push_back(
          std::clamp(task.target()[i] + tolerance[i] * random.uniform(-tolerances, tolerances),
                     task.limits()[i].low, task.limits()[i].high));
    }
  }
  return probes;
}

void require_close(const std::string& what, In given, In expected, const Probe& at) {
  const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-4 * (1 + std::abs(b)); };
  if (std::ranges::equal(given, expected, close)) return;
  throw std::runtime_error(what + " is " + rounded_text(given) + " and should be " +
                           rounded_text(expected) + ", at the state " + rounded_text(at.state) +
                           " and the action " + rounded_text(at.action));
}

class FiniteCanvas : public Canvas {
 public:
  void line(Point from, Point to, Ink /*ink*/) override { polygon(std::array{from, to}, {}); }
  void circle(Point center, double radius, Ink /*ink*/) override { line(center, {radius, 0}, {}); }
  void polygon(std::span<const Point> corners, Ink /*ink*/) override {
    for (const Point& corner : corners) {
      require(all_finite(std::array{corner.x, corner.y}), "a shape is not finite");
    }
  }
};

class EnvironmentChecks {
 public:
  explicit EnvironmentChecks(const LoadedPlugin& plugin)
      : factory_(static_cast<const EnvironmentPlugin&>(*plugin.factory)),
        trial_(plugin, nullptr),
        model_(trial_.task().model()),
        size_(model_.state_size()),
        typed_(dynamic_cast<const TypedModel*>(&model_)),
        is_derived_(dynamic_cast<const ModelWithDerivedPolicy*>(&model_) != nullptr),
        probes_(typed_ ? make_system_probes(trial_) : make_probes(trial_)) {
    for (const Probe& probe : probes_) {
      if (typed_) {
        typed_->blame_motion(probe.state, probe.action, 0, Numbers(size_));
        typed_->check_policy(probe.state);
      }
      rate_at(probe);
    }
  }

  void target() const {
    require(model_.arrived(Numbers(size_)), "arrived is false at the target itself");
    Numbers restored(size_);
    trial_.task().state_at(error_at(probes_.back().state), restored);
    require(all_finite(restored), "error_frame gives a matrix that cannot be inverted");
  }

  void limits() const {
    skip_if_following_a_plan();
    for (const Probe& probe : probes_) {
      require_within_limits(model_, nominal_at(probe.state), probe.state);
    }
  }

  void derivatives() const {
    if (typed_) throw NotApplicable("the lab works them out");
    // The start and the target are left out, as a kink is likely to lie just there.
    for (const Probe& at : std::span(probes_).subspan(2)) {
      Numbers rate(size_);
      Numbers by_state(size_ * size_);
      Numbers by_action(size_ * model_.action_size());
      model_.Model::linearize(at.state, at.action, rate, by_state, by_action);
      expect("linearize's rate", rate, at, [&](Out f) {
        expect("∂f/∂x", by_state, at, [&](Out a) {
          expect("∂f/∂u", by_action, at,
                 [&](Out b) { model_.linearize(at.state, at.action, f, a, b); });
        });
      });
    }
  }

  void noise_mixing() const {
    const Numbers zeros(size_);
    for (const Probe& at : probes_) {
      filled_by("mix_noise", size_,
                [&](Out out) { model_.mix_noise(at.state, at.action, Numbers(size_, 1), out); });
      expect("mix_noise of no noise", zeros, at,
             [&](Out out) { model_.mix_noise(at.state, at.action, zeros, out); });
    }
  }

  void repeatability() const {
    for (const Probe& probe : probes_) {
      const Rows first{rate_at(probe), nominal_at(probe.state)};
      require(first[0] == rate_at(probe), "dynamics gives two answers to the same question");
      require(first[1] == nominal_at(probe.state), "nominal_action gives two answers likewise");
    }
  }

  void skip_if_following_a_plan() const {
    if (is_derived_ && trial_.task().formulation())
      throw NotApplicable("it has no policy, and the lab plans its task");
  }

  /// For the checks that take the target for a place of rest.
  void skip_if_planned() const {
    skip_if_following_a_plan();
    if (trial_.task().formulation()) {
      throw NotApplicable("the lab plans its task; --check says whether it finds a way");
    }
  }

  /// For the checks that move the plant through many samples.
  void skip_if_stiff() const {
    const double sample = trial_.task().sampling_time();
    if (!is_stiff(model_, sample)) return;
    throw NotApplicable(stiffness_words(model_, sample, caps::kPlantStepsPerSample));
  }

  /// Gives how far that holds, lest a policy that works near the target be taken for a global one.
  std::string arrival() const {
    skip_if_planned();
    skip_if_stiff();
    // A policy that claims no L of its own need only work near the target. Plans take it there.
    const bool is_local = is_derived_ || (typed_ && !trial_.task().lyapunov_function());
    // LQR's region can be much smaller than the tolerance.
    const double tolerances = is_derived_ ? 0.05 : 2;
    const std::vector<Probe> starts =
        is_local ? make_near_probes(trial_.task(), tolerances) : probes_;
    for (const Probe& probe : std::span(starts).first(kRuns)) {
      const std::string failure = failure_to_settle(probe.state);
      require(failure.empty(), failure);
    }
    const std::string near =
        "from " + std::to_string(kRuns) + " starts " +
        (is_local ? "close to the target" : "about as near as the default one");
    Numbers far = probes_[0].state;
    for (int times = 1; times <= kFarthest; times *= 2) {
      if (!settles_without_error(far)) {
        return near + ", but not from " + rounded_text(far) +
               ", so take the policy for a local one";
      }
      for (std::size_t i = 0; i < size_; ++i) far[i] += far[i] - trial_.task().target()[i];
    }
    return near + ", and one " + std::to_string(kFarthest) +
           " times as far as the default; the policy may still fail from others";
  }

  void lyapunov() const {
    const LyapunovFunction* known = trial_.task().lyapunov_function();
    if (!known) throw NotApplicable("the model has none");
    if (is_derived_) throw NotApplicable("the lab derives it");
    skip_if_planned();
    skip_if_stiff();
    require(std::abs(known->lyapunov(Numbers(size_))) < 1e-12, "L is not 0 at the target");
    for (const Probe& probe : probes_) {
      ModelPlant plant(model_);
      plant.reset(probe.state, 0);
      for (int sample = 0; sample < kStay && !model_.arrived(error_at(plant.state())); ++sample) {
        const Numbers from(plant.state().begin(), plant.state().end());
        trial_.step(plant, nominal_at(from));
        const double before = known->lyapunov(error_at(from));
        const double after = known->lyapunov(error_at(plant.state()));
        if (std::isfinite(before) && before > 0 && after < before) continue;
        throw std::runtime_error(
            "L must be positive and fall under the nominal policy, but goes from " +
            number_text(before, 9) + " to " + number_text(after, 9) +
            " in a sample from the state " + rounded_text(from));
      }
    }
  }

  void drawing() const {
    const auto* picture = dynamic_cast<const Drawing*>(&model_);
    if (!picture) throw NotApplicable("the model has none");
    FiniteCanvas canvas;
    for (const Probe& probe : probes_) {
      canvas.circle(picture->position(probe.state), 0, {});
      picture->draw_body(canvas, probe.state);
      picture->draw_surroundings(canvas, probe.state);
    }
  }

  void plant() const {
    if (factory_.plant_info().real_time) throw NotApplicable("it may be a real machine");
    const auto first = factory_.make_plant(trial_.scenario().environment.settings);
    if (!first) throw NotApplicable("the lab follows the model");
    const auto second = factory_.make_plant(trial_.scenario().environment.settings);
    const Rows path = drive(*first);
    require(second && path == drive(*second), "two plants with one seed move differently");
    require(path == drive(*first), "reset does not begin afresh");
  }

 private:
  /// Empty if the nominal policy settles.
  std::string failure_to_settle(In start) const {
    ModelPlant plant(model_);
    plant.reset(start, 0);
    int stay = 0;
    for (int sample = 0; sample < kLongestRun && stay < kStay; ++sample) {
      trial_.step(plant, nominal_at(plant.state()));
      stay = model_.arrived(error_at(plant.state())) ? stay + 1 : 0;
    }
    if (stay == kStay) return {};
    return "from " + rounded_text(start) + " the nominal policy is at " +
           rounded_text(plant.state()) + " after " +
           number_text(kLongestRun * trial_.scenario().sampling_time, 6) +
           " s, and has not settled at the target";
  }

  /// A model need not be defined far from its target.
  bool settles_without_error(In start) const {
    try {
      return failure_to_settle(start).empty();
    } catch (const std::exception&) {
      return false;
    }
  }

  Numbers error_at(In state) const {
    Numbers error(size_);
    trial_.task().error(state, error);
    return error;
  }

  Numbers rate_at(const Probe& at) const {
    return filled_by("dynamics", size_,
                     [&](Out out) { model_.dynamics(at.state, at.action, out); });
  }

  Numbers nominal_at(In state) const {
    return filled_by("nominal_action", model_.action_size(), [&](Out out) {
      model_.nominal_action(error_at(state), trial_.task().target(), out);
    });
  }

  static void expect(const std::string& what, In expected, const Probe& at,
                     const std::function<void(Out)>& fill) {
    require_close(what, filled_by(what, expected.size(), fill), expected, at);
  }

  /// Gives what the plant shows under random actions.
  Rows drive(Plant& plant) const {
    plant.reset(probes_[0].state, 1);
    require_close("the state after reset", plant.state(), probes_[0].state, probes_[0]);
    Rows path;
    for (const Probe& probe : probes_) {
      const In observed = plant.observe();
      require(observed.size() == size_ && all_finite(observed), "observe gives no valid state");
      path.emplace_back(observed.begin(), observed.end());
      trial_.step(plant, probe.action);
    }
    path.push_back(filled_by("count", factory_.plant_info().counters.size(),
                             [&](Out out) { plant.count(out); }));
    return path;
  }

  const EnvironmentPlugin& factory_;
  Trial trial_;
  const Model& model_;
  std::size_t size_;
  const TypedModel* typed_;
  bool is_derived_;
  std::vector<Probe> probes_;
};

}  // namespace

void check_environment(const LoadedPlugin& environment, ConformanceReport& report) {
  std::optional<EnvironmentChecks> checks;
  if (!run(report, "sizes", [&] { checks.emplace(environment); })) return;
  run(report, "target", [&] { checks->target(); });
  run(report, "limits", [&] { checks->limits(); });
  run(report, "derivatives", [&] { checks->derivatives(); });
  run(report, "noise mixing", [&] { checks->noise_mixing(); });
  run(report, "repeatability", [&] { checks->repeatability(); });
  std::string reach;
  run(report, "arrival", [&] { reach = checks->arrival(); });
  report.findings.back().detail += reach;
  run(report, "Lyapunov function", [&] { checks->lyapunov(); });
  run(report, "drawing", [&] { checks->drawing(); });
  run(report, "plant", [&] { checks->plant(); });
}

}  // namespace calf::checks
