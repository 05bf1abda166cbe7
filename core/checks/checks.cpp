#include "core/checks/checks.hpp"

#include "core/control/problem/motion.hpp"
#include "core/plugins/declaration.hpp"
#include "core/plugins/exception_text.hpp"
#include "core/systems/stiffness.hpp"
#include "core/text/number_text.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf::checks {
namespace {

/// The checks depend on no plugin but the ones they are given.
class Quiet : public Noise, public NoisePlugin {
 public:
  explicit Quiet(std::size_t size = 0) : zeros_(size) {}
  In value() const override { return zeros_; }
  In amplitude() const override { return zeros_; }
  void advance(double /*seconds*/, Out mean) override { std::ranges::fill(mean, 0); }

  PluginInfo info() const override { return {"quiet", ""}; }
  std::unique_ptr<Noise> make_noise(const Settings& /*settings*/, std::size_t size,
                                    std::uint64_t /*seed*/) const override {
    return std::make_unique<Quiet>(size);
  }

 private:
  Numbers zeros_;
};

double sampling_time_for(const Model& model) {
  if (const DiscreteTime* discrete = as_discrete(model)) return discrete->period();
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(&model);
  if (defaults && defaults->default_sampling_time() > 0) return defaults->default_sampling_time();
  // A model that asks for short steps is a fast system, and needs short samples too.
  return std::min(Scenario().sampling_time, 4 * model.info().integration_step);
}

}  // namespace

bool run(ConformanceReport& report, const std::string& name, const std::function<void()>& check) {
  Finding finding{name};
  try {
    check();
  } catch (const NotApplicable& reason) {
    finding = {name, Finding::Result::skipped, reason.what()};
  } catch (...) {
    finding = {name, Finding::Result::failed, current_exception_text()};
  }
  report.findings.push_back(finding);
  return finding.result != Finding::Result::failed;
}

Numbers filled_by(const std::string& function, std::size_t size,
                  const std::function<void(Out)>& fill) {
  Numbers numbers(size + kMaxDimension * kMaxDimension, std::nan(""));
  fill({numbers.data(), size});
  const auto untouched = [](double number) { return std::isnan(number); };
  if (!std::ranges::all_of(In(numbers).subspan(size), untouched)) {
    throw std::runtime_error(function + " writes past the end of its output");
  }
  numbers.resize(size);
  if (!all_finite(numbers)) {
    throw std::runtime_error(function +
                             " leaves a number unset or not finite: " + rounded_text(numbers));
  }
  return numbers;
}

void require_within_limits(const Model& model, In action, In state) {
  for (std::size_t i = 0; i < action.size(); ++i) {
    const ActionVariable& limits = model.info().actions[i];
    const double rounding = 1e-9 * (limits.high - limits.low);
    if (action[i] < limits.low - rounding || action[i] > limits.high + rounding) {
      throw std::runtime_error(limits.name + " = " + number_text(action[i], 6) + " is outside " +
                               rounded_text(Numbers{limits.low, limits.high}) + " at the state " +
                               rounded_text(state));
    }
  }
}

std::string rounded_text(In numbers) {
  std::string text;
  for (const double number : numbers) text += (text.empty() ? "" : ", ") + number_text(number, 4);
  return "[" + text + "]";
}

Trial::Trial(const LoadedPlugin& environment, const LoadedPlugin* agent) {
  const auto choose = [&](const LoadedPlugin& plugin) {
    return PluginChoice{plugin.info.name, Settings(plugin.info.parameters), "", &plugin};
  };
  static const Quiet quiet;
  scenario_.environment = choose(environment);
  scenario_.noise = choose(*plugins_.add(quiet));
  if (agent) scenario_.agent = choose(*plugins_.add(*agent->factory));

  const auto model = static_cast<const EnvironmentPlugin&>(*environment.factory)
                         .make_model(scenario_.environment.settings);
  require(model != nullptr, "make_model returns null");
  require_consistent(model->info());
  scenario_.start = model->info().default_start;
  complete_target(scenario_, *model);
  scenario_.cost.weights = model->info().default_weights;
  scenario_.sampling_time = sampling_time_for(*model);
  // A planned task's length is limited, and its file may count on its own duration.
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(model.get());
  if (environment.system && defaults->default_duration() > 0) {
    scenario_.duration = defaults->default_duration();
  }
  const double sample = scenario_.sampling_time;
  if (is_stiff(*model, sample) && steps_in_sample(*model, sample) > caps::kPlantStepsPerSample) {
    throw std::runtime_error(stiffness_words(*model, sample, caps::kPlantStepsPerSample));
  }
  task_.emplace(scenario_, plugins_);
}

void Trial::step(Plant& plant, In action) const {
  const Model& model = task_->model();
  const int steps =
      as_discrete(model) ? 1 : std::max(4, substeps_of(model, scenario_.sampling_time));
  const Numbers calm(scenario_.start.size());
  plant.hold(action);
  for (int i = 0; i < steps; ++i) plant.advance(scenario_.sampling_time / steps, calm);
}

}  // namespace calf::checks
