#include "core/plugins/checks.hpp"

#include <set>

#include "core/plugins/exception_text.hpp"
#include "core/text/number_text.hpp"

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

void check_column_names(const ModelInfo& model) {
  std::set<std::string> taken{"",           "episode",   "t",         "running_cost",
                              "total_cost", "critic",    "lyapunov",  "mode",
                              "margin_c1",  "margin_c2", "margin_c3", "margin_c4"};
  const auto take = [&](const std::string& name) {
    require(taken.insert(name).second, "'" + name + "' is empty or names another trace column");
  };
  for (const StateVariable& state : model.states) {
    take(state.name);
    take("noise_" + state.name);
  }
  for (const ActionVariable& action : model.actions) take(action.name);
}

void check_sizes(const ModelInfo& model) {
  const std::size_t states = model.states.size();
  const std::size_t actions = model.actions.size();
  require(std::min(states, actions) >= 1 && std::max(states, actions) <= kMaxDimension,
          "a model has 1 to " + std::to_string(kMaxDimension) + " states, and as many actions");
  const auto require_size = [](const std::string& name, In numbers, std::size_t size) {
    require(numbers.size() == size && all_finite(numbers),
            name + " needs " + std::to_string(size) + " finite numbers");
  };
  require_size("default_start", model.default_start, states);
  require_size("default_target", model.default_target, states);
  require_size("default_weights", model.default_weights, states + actions);
  require(std::ranges::min(model.default_weights) >= 0, "a default weight is negative");
  require(std::isfinite(model.integration_step) && model.integration_step > 0,
          "integration_step must be positive");
  for (const ActionVariable& action : model.actions) {
    require(std::isfinite(action.high - action.low) && action.low < action.high,
            "the limits of " + action.name + " must be finite, with low below high");
  }
  const auto count = [&](Role role) {
    return std::ranges::count(model.states, role, &StateVariable::role);
  };
  require(count(Role::x) == count(Role::y) && count(Role::x) <= 1,
          "the roles x and y go together, on one state each");
  check_column_names(model);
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
  const auto choose = [&](const Plugin& factory) {
    const PluginInfo& info = plugins_.add(factory)->info;
    return PluginChoice{info.name, Settings(info.parameters)};
  };
  static const Quiet quiet;
  scenario_.environment = choose(*environment.factory);
  scenario_.noise = choose(quiet);
  if (agent) scenario_.agent = choose(*agent->factory);

  const auto model = static_cast<const EnvironmentPlugin&>(*environment.factory)
                         .make_model(scenario_.environment.settings);
  require(model != nullptr, "make_model returns null");
  check_sizes(model->info());
  scenario_.start = model->info().default_start;
  scenario_.target = model->info().default_target;
  scenario_.cost.weights = model->info().default_weights;
  // A model that asks for short steps is a fast system, and needs short samples too.
  scenario_.sampling_time = std::min(scenario_.sampling_time, 4 * model->info().integration_step);
  task_.emplace(scenario_, plugins_);
}

void Trial::step(Plant& plant, In action) const {
  constexpr int kSubsteps = 4;
  const Numbers calm(scenario_.start.size());
  plant.hold(action);
  for (int i = 0; i < kSubsteps; ++i) plant.advance(scenario_.sampling_time / kSubsteps, calm);
}

}  // namespace calf::checks
