// The targets and limits that a page draws beside a run's curves.
#pragma once

#include "app/gui/plots/figure.hpp"
#include "app/gui/run/session.hpp"

namespace calf::gui {

/// The selected run's, over a span of the clock. They go on ahead of the run, as its planner looks.
class Guides {
 public:
  Guides(const Session& session, const Theme& theme, Interval span, int resolution,
         std::optional<double> cursor);

  void add_to_state(Panel& panel, std::size_t state) const;
  void add_to_output(Panel& panel, std::size_t output) const;

 private:
  /// What the task asks for at one clock.
  struct Instant {
    double clock = 0;
    bool begins_anew = false;  ///< The task's time has gone back since the instant before.
    Numbers target;
    std::vector<Limit> limits;
    std::vector<TypedTask::Reading> readings;
  };
  using Getter = std::function<double(const Instant&)>;

  Instant instant_at(double clock) const;
  std::optional<Curve> moving(const Getter& get) const;
  void add_target(Panel& panel, const Getter& get) const;
  void add_limit(Panel& panel, const Getter& get) const;

  const Session& session_;
  Theme theme_;
  std::vector<Instant> instants_;  ///< Only one, if nothing can move.
  std::optional<Instant> at_cursor_;
};

}  // namespace calf::gui
