// The agents on a body that differs from their model, and among cost zones.
#include <QTest>

#include "tests/support/lab.hpp"
#include "tests/support/near.hpp"

namespace calf::test {
namespace {

constexpr std::array kCalfAgents{"calf-sarsa", "calf-actor-critic", "calf-fallback"};

void add_calf_agents() {
  QTest::addColumn<QString>("agent");
  for (const char* agent : kCalfAgents) QTest::newRow(agent) << agent;
}

EpisodeSummary run_on_body(const std::string& agent, const Numbers& target,
                           const Settings::Map& body, double duration) {
  Scenario scenario = scenario_for(agent);
  scenario.environment = choose(PluginKind::environment, "robot-box2d", body);
  scenario.target = target;
  scenario.duration = duration;
  return run(scenario).last();
}

Scenario past_zones(const std::string& agent, const std::string& environment,
                    std::vector<CostZone> zones) {
  Scenario scenario = scenario_for(agent, {}, environment);
  scenario.start = {-1, -1, 1.57};
  scenario.target = {0, 0, 0};
  scenario.cost = {.weights = {1, 1, 0.1, 0, 0}, .zones = std::move(zones)};
  scenario.duration = 40;
  return scenario;
}

}  // namespace

class ParkingTest : public QObject {
  Q_OBJECT

 private slots:
  void calf_parks_the_body_more_cheaply_data() { add_calf_agents(); }
  void calf_parks_the_body_more_cheaply() {
    QFETCH(QString, agent);
    for (const double delay : {0.0, 0.05}) {
      double nominal_cost = 0;
      double calf_cost = 0;
      for (const Numbers& target : Rows{{1, 0, 1.5708}, {-1, -1, 0}, {0, 1, 1.5708}}) {
        const Settings::Map body{{"actuator_delay", delay}};
        const EpisodeSummary nominal = run_on_body("nominal", target, body, 60);
        const EpisodeSummary calf = run_on_body(agent.toStdString(), target, body, 60);
        QVERIFY(nominal.reach_time < 40);
        QVERIFY(calf.reach_time < 40);
        nominal_cost += nominal.total_cost;
        calf_cost += calf.total_cost;
      }
      QCOMPARE_LE(calf_cost, 0.8 * nominal_cost);
    }
  }

  void a_robot_stuck_at_an_unknown_wall_has_not_arrived_data() { add_calf_agents(); }
  void a_robot_stuck_at_an_unknown_wall_has_not_arrived() {
    QFETCH(QString, agent);
    Scenario scenario = scenario_for(agent.toStdString(), {}, "robot-box2d");
    scenario.plant["walls"] = Rows{{0.5, -5, 0.5, 5}};
    scenario.target = {1, 0, 0};
    scenario.duration = 60;
    const EpisodeSummary stuck = run(scenario).last();
    QVERIFY(!stuck.reached);
    QVERIFY(stuck.counts[0] > 0 && stuck.breaches > 0);
    // Algorithm 3 falls back on the nominal policy instead, and promises nothing of those steps.
    if (agent != "calf-fallback") QVERIFY(stuck.violations > 0);
  }

  void a_zone_adds_its_gaussian_to_the_cost() {
    for (const char* environment : {"robot", "robot-box2d"}) {
      Scenario scenario = past_zones("manual", environment, {{-0.9, -1.2, 0.2, 160}});
      scenario.cost.weights = Numbers(5);
      VERIFY_NEAR(run(scenario).last().total_cost, 40 * 160 * std::exp(-0.05 / 0.08), 1e-6);
    }
  }

  void calf_drives_around_a_zone_data() { add_calf_agents(); }
  void calf_drives_around_a_zone() {
    QFETCH(QString, agent);
    const std::vector<Sample> nominal_path = run(past_zones("nominal", "robot", {})).samples;
    const Numbers& early = nominal_path[40].state;
    for (const char* environment : {"robot", "robot-box2d"}) {
      for (const Point center : {Point{-0.75, -0.4}, Point{early[0], early[1]}}) {
        const CostZone zone{center.x, center.y, 0.1, 160};
        const EpisodeSummary nominal = run(past_zones("nominal", environment, {zone})).last();
        const EpisodeSummary calf =
            run(past_zones(agent.toStdString(), environment, {zone})).last();
        QVERIFY(calf.reached);
        QCOMPARE_LE(calf.total_cost, nominal.total_cost / 4);
      }
    }
  }
};

}  // namespace calf::test

QTEST_GUILESS_MAIN(calf::test::ParkingTest)
#include "parking_test.moc"
