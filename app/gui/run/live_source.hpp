#pragma once

#include "app/gui/run/source.hpp"

namespace calf::gui {

/// A simulation's samples. In live play it joins stretches into one episode without end. Each is an
/// episode of the simulation's that begins where the plant is, with a promise of its own. A task
/// that does not end as it begins, such as a landing, is instead played again from its start.
class LiveSource final : public Source {
 public:
  LiveSource(const Scenario& scenario, const PluginRegistry& plugins)
      : plugins_(plugins),
        scenario_(scenario),
        simulation_(std::make_unique<Simulation>(scenario, plugins)) {}

  bool finished() const override { return simulation_->finished() && !plays_again_; }
  const Sample& next() override;
  const EpisodeSummary& summary() const override { return summary_; }
  report::TaskView& view() override;
  double task_time() const override { return task_time_; }
  Simulation* simulation() override { return simulation_.get(); }
  Stretch stretch() const override { return stretch_; }

  void set_endless(bool endless) { endless_ = endless; }

  /// The run follows it from the next sample on, or else as soon as it can.
  void amend(Scenario scenario);

  /// Why an amendment has to wait. It says so once.
  std::string take_remark() { return std::exchange(remark_, {}); }

  void steer(const Numbers& axes);

 private:
  void try_amendment();
  bool can_keep_time();
  std::unique_ptr<Simulation> continuation() const;
  void go_on();
  void play_again();
  void take_over(std::unique_ptr<Simulation> next);
  void begin_stretch(double seconds_of_last, bool amended);
  void join_summary();
  std::uint64_t stretch_seed() const;

  const PluginRegistry& plugins_;
  Scenario scenario_;  ///< As it was last edited. A successor's has another start.
  std::unique_ptr<Simulation> simulation_;
  std::optional<report::TaskView> view_;
  double task_time_ = 0;
  bool plays_again_ = false;
  bool endless_ = false;
  std::optional<Scenario> amendment_;
  int refusals_ = 0;  ///< The samples for which the amendment has waited.
  std::string remark_;
  Numbers axes_;
  Stretch stretch_;
  int first_episode_ = 0;   ///< Of the present simulation.
  EpisodeSummary earlier_;  ///< Of this episode's earlier stretches.
  Sample sample_;
  EpisodeSummary summary_;
};

}  // namespace calf::gui
