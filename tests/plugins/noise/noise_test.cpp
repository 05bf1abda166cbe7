#include <QTest>
#include <numbers>
#include <numeric>

#include "tests/support/lab.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr double kPi = std::numbers::pi;

/// A noise with a correlation time of one second, and what theory says of it.
struct Law {
  std::string type;
  double shape = 0;

  PluginChoice choice(Settings::Map changes = {}) const {
    changes.try_emplace("correlation_time", 1.0);
    if (type != "sine-wiener") changes["shape"] = shape;
    return choose(PluginKind::noise, type, changes);
  }

  std::unique_ptr<Noise> make(std::size_t size, std::uint64_t seed = 1,
                              const Settings::Map& changes = {}) const {
    const PluginChoice chosen = choice(changes);
    return factory_of<NoisePlugin>(plugins(), PluginKind::noise, chosen)
        .make_noise(chosen.settings, size, seed);
  }

  /// Z, or for KS sin(πZ/2), has the density ∝ (1 − z²)^exponent.
  double exponent() const {
    if (type == "sine-wiener") return -0.5;
    return type == "tsb" ? 1 / (1 - shape) : shape;
  }

  /// Whether the autocorrelation is e^(−t) in closed form.
  bool exponential() const { return type == "sine-wiener" || type == "dcl"; }

  /// The time in which the noise forgets, roughly.
  double pace() const { return type == "tsb" ? 2 / (3 - shape) : 1; }
};

const std::vector<Law>& laws() {
  static const std::vector<Law> all{{"sine-wiener"}, {"dcl", -0.99}, {"dcl", -0.7}, {"dcl", -0.2},
                                    {"dcl", 0},      {"dcl", 0.5},   {"dcl", 40},   {"tsb", -30},
                                    {"tsb", -1},     {"tsb", 0},     {"tsb", 0.5},  {"tsb", 0.97},
                                    {"ks", 0},       {"ks", 0.5},    {"ks", 10}};
  return all;
}

void add_a_row_for_each_law() {
  QTest::addColumn<int>("index");
  for (int i = 0; const Law& law : laws()) {
    QTest::addRow("%s %g", law.type.c_str(), law.shape) << i++;
  }
}

const Law& current_law() {
  QFETCH(int, index);
  return laws()[index];
}

double mean_product(In a, In b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

/// Whether the first eight moments of independent values are within 4.5 standard errors of theory.
bool follows(const Law& law, In values) {
  const auto moment = [&](int order) {
    double product = order % 2 == 0 ? 1 : 0;
    for (int k = 1; k < order; k += 2) product *= k / (2 * law.exponent() + k + 2);
    return product;
  };
  const auto count = static_cast<double>(values.size());
  for (int order = 1; order <= 8; ++order) {
    double sum = 0;
    for (const double z : values) {
      if (!(std::abs(z) <= 1)) return false;
      sum += std::pow(law.type == "ks" ? std::sin(kPi * z / 2) : z, order);
    }
    const double error = std::sqrt((moment(2 * order) - std::pow(moment(order), 2)) / count);
    if (std::abs(sum / count - moment(order)) > 4.5 * error) return false;
  }
  return true;
}

/// The autocovariance at the lags 0, `lag`, 2·`lag`, …. For TSB and KS it comes from the backward
/// equation u_t = (σ²/2p)·(p·u_z)_z with u(0) = z, by finite volumes.
Numbers autocovariance(const Law& law, double lag, std::size_t count) {
  Numbers result(count);
  if (law.exponential()) {
    for (double t = 0; double& covariance : result) {
      covariance = std::exp(-std::exchange(t, t + lag)) / (2 * law.exponent() + 3);
    }
    return result;
  }
  constexpr int kCells = 80;
  constexpr double kWidth = 2.0 / kCells;
  const bool tsb = law.type == "tsb";
  const double diffusion = tsb ? (1 - law.shape) / 2 : 2 / (kPi * kPi * (law.shape + 1));
  Numbers z(kCells);
  Numbers density(kCells);
  for (int i = 0; i < kCells; ++i) {
    z[i] = -1 + (i + 0.5) * kWidth;
    density[i] = tsb ? std::pow(1 - z[i] * z[i], law.exponent())
                     : std::pow(std::cos(kPi * z[i] / 2), 2 * law.shape + 1);
  }
  const double total = std::accumulate(density.begin(), density.end(), 0.0);
  const int steps = 1 + static_cast<int>(8 * lag * diffusion / (kWidth * kWidth));
  const double rate = lag / steps * diffusion / (kWidth * kWidth);
  Numbers u = z;
  for (double& covariance : result) {
    for (int i = 0; i < kCells; ++i) covariance += density[i] * z[i] * u[i] / total;
    for (int step = 0; step < steps; ++step) {
      const Numbers old = u;
      for (int i = 0; i + 1 < kCells; ++i) {
        const double flow = rate * (old[i + 1] - old[i]) * 2 / (density[i] + density[i + 1]);
        u[i] += flow * density[i + 1];
        u[i + 1] -= flow * density[i];
      }
    }
  }
  return result;
}

/// The variance of the noise's mean over `span`: (2/T)∫(1 − t/T)·C(t) dt.
double variance_of_mean(const Law& law, double span) {
  constexpr int kLags = 200;
  const double lag = std::min(span, 12 * law.pace()) / kLags;
  const Numbers covariance = autocovariance(law, lag, kLags);
  double sum = -covariance[0] / 2;
  for (int i = 0; i < kLags; ++i) sum += (1 - i * lag / span) * covariance[i];
  return 2 * sum * lag / span;
}

/// Stands still, and lets the second noise component into the first state, times 2 + u.
class CrossedPlugin : public EnvironmentPlugin {
  struct Crossed : Model {
    Crossed() : Model({{{"a"}, {"b"}}, {{"u", "", -1, 1}}, {0, 0}, {0, 0}, {1, 1, 0}}) {}
    void dynamics(In /*x*/, In /*u*/, Out rate) const override { std::ranges::fill(rate, 0); }
    void nominal_action(In /*error*/, In /*target*/, Out u) const override { u[0] = 1; }
    bool arrived(In /*error*/) const override { return true; }
    void mix_noise(In /*x*/, In u, In noise, Out rate) const override {
      rate[0] = (2 + u[0]) * noise[1];
      rate[1] = 0;
    }
  };

 public:
  PluginInfo info() const override { return {"crossed", "A mixing matrix with one entry."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Crossed>();
  }
};

}  // namespace

// The components are independent, so one noise with many of them is an ensemble.
class NoiseTest : public QObject {
  Q_OBJECT

 private slots:
  void starts_and_stays_in_its_law_data() { add_a_row_for_each_law(); }
  void starts_and_stays_in_its_law() {
    const Law& law = current_law();
    Numbers mean(8000);
    const auto noise = law.make(mean.size());
    QVERIFY(follows(law, noise->value()));
    for (const double span : {0.0, 1e-9, 0.01, 0.3, 3.0, 5.0, 1e9}) {
      noise->advance(span * law.pace(), mean);
      QVERIFY2(follows(law, noise->value()), qPrintable(QString::number(span)));
      QVERIFY(std::ranges::all_of(mean, [](double z) { return std::abs(z) <= 1; }));
    }
  }

  void has_its_autocorrelation_data() { add_a_row_for_each_law(); }
  void has_its_autocorrelation() {
    const Law& law = current_law();
    const double lag = 0.4 * law.pace();
    const Numbers expected = autocovariance(law, lag, 4);
    for (const int steps : {1, 8}) {
      Numbers mean(20000);
      const auto noise = law.make(mean.size(), steps);
      const Numbers first(noise->value().begin(), noise->value().end());
      for (std::size_t i = 1; i < expected.size(); ++i) {
        for (int step = 0; step < steps; ++step) noise->advance(lag / steps, mean);
        VERIFY_NEAR(mean_product(first, noise->value()) / mean_product(first, first),
                    expected[i] / expected[0], 0.025);
      }
    }
  }

  void gives_its_mean_over_any_span_data() { add_a_row_for_each_law(); }
  void gives_its_mean_over_any_span() {
    const Law& law = current_law();
    Numbers mean(15000);
    const auto noise = law.make(mean.size());
    for (const double span : {0.1, 2.0, 6.0, 1e6}) {
      noise->advance(span * law.pace(), mean);
      VERIFY_NEAR(mean_product(mean, mean) / variance_of_mean(law, span * law.pace()), 1.0, 0.05);
    }
  }

  /// The law and the autocorrelation do not tell DCL from a process that jumps.
  void dcl_diffuses_as_its_equation_says() {
    constexpr double kStep = 1e-4;
    for (const double shape : {-0.8, -0.3, 0.0, 2.0}) {
      Numbers mean(40000);
      const auto noise = Law{"dcl", shape}.make(mean.size());
      const Numbers before(noise->value().begin(), noise->value().end());
      noise->advance(kStep, mean);
      Numbers shocks;
      for (std::size_t i = 0; i < before.size(); ++i) {
        const double spread = std::sqrt(kStep * (1 - before[i] * before[i]) / (shape + 1));
        if (std::abs(before[i]) < 0.9) shocks.push_back((noise->value()[i] - before[i]) / spread);
      }
      VERIFY_NEAR(mean_product(shocks, shocks), 1.0, 0.04);
      QVERIFY(std::ranges::max(shocks) < 6);
    }
  }

  void keeps_its_bounds_at_the_ends_of_every_range() {
    for (const Law& law : std::vector<Law>{{"sine-wiener"},
                                           {"dcl", std::nextafter(-1, 0)},
                                           {"dcl", -1e-300},
                                           {"dcl", 1e308},
                                           {"tsb", -1e308},
                                           {"tsb", std::nextafter(1, 0)},
                                           {"ks", 1e308}}) {
      for (const double correlation_time : {5e-324, 1e-9, 1.0, 1e12, 1e308}) {
        Numbers mean(50);
        const auto noise = law.make(mean.size(), 1, {{"correlation_time", correlation_time}});
        for (int step = 0; step < 50; ++step) noise->advance(0.0125, mean);
        QVERIFY(std::ranges::all_of(mean, [](double z) { return std::abs(z) <= 1; }));
      }
    }
  }

  void takes_one_amplitude_or_one_for_each_state() {
    const auto amplitudes = [](const Numbers& given) {
      const auto noise = Law{"dcl"}.make(3, 1, {{"amplitude", given}});
      return Numbers(noise->amplitude().begin(), noise->amplitude().end());
    };
    QCOMPARE(amplitudes({0.5}), Numbers({0.5, 0.5, 0.5}));
    QCOMPARE(amplitudes({1, 0, 3}), Numbers({1, 0, 3}));
    QVERIFY_THROWS_EXCEPTION(Refusal, amplitudes({1, 2}));
  }

  void a_seed_fixes_the_path_for_every_agent() {
    const auto last_noise = [](const std::string& agent, std::uint64_t seed) {
      Scenario scenario = scenario_for(agent);
      scenario.noise = Law{"tsb"}.choice();
      scenario.seed = seed;
      scenario.duration = 2;
      return run(scenario).samples.back().noise;
    };
    QCOMPARE(last_noise("nominal", 7), last_noise("manual", 7));
    QVERIFY(last_noise("nominal", 7) != last_noise("nominal", 8));
  }

  void is_right_in_a_run_whose_samples_outlast_it_data() { add_a_row_for_each_law(); }
  void is_right_in_a_run_whose_samples_outlast_it() {
    const Law& law = current_law();
    for (const double sample_span : {2.0, 500.0}) {
      Scenario scenario = scenario_for("manual");
      const double correlation_time = scenario.sampling_time / (sample_span * law.pace());
      scenario.noise =
          law.choice({{"amplitude", Numbers{1}}, {"correlation_time", correlation_time}});
      scenario.duration = 200;
      const std::vector<Sample> samples = run(scenario).samples;
      Numbers now;
      Numbers next;
      Numbers drift;  // The robot is not driven, so a sample moves it by the noise's integral.
      for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
        for (std::size_t i = 0; i < 3; ++i) {
          now.push_back(samples[k].noise[i]);
          next.push_back(samples[k + 1].noise[i]);
          drift.push_back((samples[k + 1].state[i] - samples[k].state[i]) / scenario.sampling_time);
        }
      }
      const Numbers expected = autocovariance(law, std::min(sample_span, 12.0) * law.pace(), 2);
      QVERIFY(follows(law, now));
      VERIFY_NEAR(mean_product(now, next) / expected[0], expected[1] / expected[0], 0.035);
      VERIFY_NEAR(mean_product(drift, drift) / variance_of_mean(law, sample_span * law.pace()), 1.0,
                  0.06);
    }
  }

  void enters_through_the_mixing_matrix() {
    static const CrossedPlugin crossed;
    PluginRegistry registry = PluginRegistry::standard();
    registry.add(crossed);
    Scenario scenario = scenario_for("nominal", {}, "crossed", registry);
    scenario.noise =
        Law{"dcl"}.choice({{"amplitude", Numbers{7, 0.1}}, {"correlation_time", 1e12}});
    scenario.duration = 2;
    const Sample last = run(scenario, registry).samples.back();
    VERIFY_NEAR(last.state[0], 3 * 0.1 * last.noise[1] * scenario.duration, 1e-5);
    QVERIFY(std::abs(last.state[0]) > 0.01);
    QCOMPARE(last.state[1], 0.0);
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::NoiseTest)
#include "noise_test.moc"
