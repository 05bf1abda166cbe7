// One case over time, with its targets and limits.
#include "app/report/drawn_run.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostVariables = 12;

using Curve = std::vector<Point>;
using Reading = TaskView::Reading;

/// One panel.
struct Quantity {
  Axis axis;
  std::vector<Curve> curves{};  ///< One for each run of the case.
  Curve target{};
  std::vector<Curve> limits{};
  bool shows_a_limit = false;  ///< The nearest is in view, however far it is.
};

Pen limit_pen() {
  return {kAlarm, 0.7};
}

bool has_values(const Curve& curve) {
  return std::ranges::any_of(curve, [](Point point) { return std::isfinite(point.y); });
}

/// Without the points inside a level stretch, which would only swell the file.
Curve corners_of(const Curve& curve) {
  Curve corners;
  for (std::size_t i = 0; i < curve.size(); ++i) {
    const bool is_inside = i > 0 && i + 1 < curve.size() && curve[i - 1].y == curve[i].y &&
                           curve[i].y == curve[i + 1].y;
    if (!is_inside) corners.push_back(curve[i]);
  }
  return corners;
}

/// Leaves out the limits that would flatten the curves, and has the axis take in the others.
void keep_near_limits(Quantity& quantity) {
  double low = kInfinity;
  double high = -kInfinity;
  const auto include = [&](const Curve& curve) {
    for (const Point point : curve) {
      low = std::fmin(low, point.y);
      high = std::fmax(high, point.y);
    }
  };
  std::ranges::for_each(quantity.curves, include);
  include(quantity.target);
  const auto distance = [&](Point point) { return std::max({low - point.y, point.y - high, 0.0}); };
  double nearest = kInfinity;
  for (const Curve& limit : quantity.limits) {
    for (const Point point : limit) nearest = std::fmin(nearest, distance(point));
  }
  const double reach = 3 * std::max(high - low, quantity.shows_a_limit ? nearest : 0);
  for (Curve& limit : quantity.limits) {
    for (Point& point : limit) {
      if (!std::isfinite(point.y) || distance(point) > reach) point.y = kAbsent;
      quantity.axis.scale.include(point.y);
    }
  }
}

class TimeCharts {
 public:
  explicit TimeCharts(const DrawnRuns& drawn) : drawn_(drawn) {}

  std::vector<Figure> figures() const {
    std::vector<Figure> all{values(), states()};
    std::vector<Quantity> quantities;
    const auto outputs = view_.task().outputs();
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (!outputs[i].state) quantities.push_back(output(i));
    }
    if (!quantities.empty()) {
      all.push_back(
          over_time({.name = "expressions", .title = "Limited and tracked expressions over time"},
                    quantities));
    }
    return all;
  }

 private:
  /// The runs of the case in which the first agent's cost is the median of those drawn.
  std::vector<const DrawnRun*> typical_case() const {
    std::vector<const DrawnRun*> firsts;
    for (const DrawnRun& run : drawn_.runs) {
      if (run.agent == drawn_.runs.front().agent) firsts.push_back(&run);
    }
    std::ranges::stable_sort(firsts, {}, [&](const DrawnRun* run) {
      return std::fmin(results_.outcome(run->run).total_cost, kInfinity);
    });
    const Factor& agents = results_.design().agents;
    const auto without_agent = [&](const DrawnRun& run) {
      return run.run - agents.offset(run.agent);
    };
    std::vector<const DrawnRun*> chosen;
    for (const DrawnRun& run : drawn_.runs) {
      if (without_agent(run) == without_agent(*firsts[firsts.size() / 2])) chosen.push_back(&run);
    }
    return chosen;
  }

  std::string case_caption() const {
    std::string numbers;
    for (const DrawnRun* run : runs_)
      numbers += (numbers.empty() ? "" : ", ") + std::to_string(run->run);
    const std::string conditions = results_.design().conditions(runs_.front()->run);
    return (runs_.size() == 1 ? "Run " : "Runs ") + numbers +
           (conditions.empty() ? "" : ": " + shortened(conditions, 300)) +
           ". Later samples are thinned.";
  }

  /// Well after the last agent has parked. Infinite if one never does, or if the task may go on.
  double end_of_manoeuvre() const {
    if (view_.task().formulation()) return kInfinity;
    double latest = 0;
    for (const DrawnRun* run : runs_) {
      latest = std::max(latest, std::fmin(results_.outcome(run->run).reach_time, kInfinity));
    }
    return latest > 0 ? 2 * latest : kInfinity;
  }

  Quantity column(std::size_t index, Axis axis) const {
    Quantity quantity{std::move(axis)};
    for (const DrawnRun* run : runs_) quantity.curves.push_back(run->curve(index));
    return quantity;
  }

  Figure values() const {
    const Quantity critic = column(Sketch::critic, {"critic", Scale(true)});
    const Quantity lyapunov = column(Sketch::lyapunov, {"Lyapunov value", Scale(true)});
    const bool has_more = std::ranges::any_of(critic.curves, has_values) ||
                          std::ranges::any_of(lyapunov.curves, has_values);
    return over_time(
        {.name = "values",
         .title = has_more ? "Critic, Lyapunov value and cost over time" : "Cost over time"},
        {critic, lyapunov, column(Sketch::running_cost, {"running cost"}),
         column(Sketch::total_cost, {"total cost"}),
         column(drawn_.runs.front().sketch.error_column(),
                {.label = "prediction error", .scale = Scale(true), .unit = "tolerances"})});
  }

  Figure states() const {
    const ModelInfo& model = drawn_.model();
    std::vector<Quantity> variables;
    const auto add = [&](const auto& variable) -> Quantity& {
      return variables.emplace_back(column(Sketch::first_state + variables.size(),
                                           {.label = variable.name, .unit = variable.unit}));
    };
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      Quantity& quantity = add(model.states[i]);
      for (const double time : view_.times())
        quantity.target.push_back({time, view_.target(time)[i]});
      add_state_limits(quantity, i);
    }
    for (const ActionVariable& action : model.actions) add(action);
    variables.resize(std::min(variables.size(), kMostVariables));
    return over_time({.name = "states", .title = "States and actions over time"}, variables,
                     end_of_manoeuvre());
  }

  void add_state_limits(Quantity& quantity, std::size_t state) const {
    const Limit fixed = view_.task().limits()[state];
    for (const double bound : {fixed.low, fixed.high}) {
      Curve& level = quantity.limits.emplace_back();
      for (const double time : view_.times()) level.push_back({time, bound});
    }
    const auto outputs = view_.task().outputs();
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (outputs[i].state == state) add_output_limits(quantity, i);
    }
  }

  /// Each run has its own if they depend on its states.
  void add_output_limits(Quantity& quantity, std::size_t index) const {
    for (const auto side : {&Reading::low, &Reading::high}) {
      if (!view_.limits_follow_run(index)) {
        quantity.limits.push_back(foreseen(index, side));
        continue;
      }
      for (const DrawnRun* run : runs_) quantity.limits.push_back(along(*run, index, side));
    }
  }

  Quantity output(std::size_t index) const {
    Quantity quantity{.axis = {view_.task().outputs()[index].name},
                      .target = foreseen(index, &Reading::target),
                      .shows_a_limit = true};
    for (const DrawnRun* run : runs_)
      quantity.curves.push_back(along(*run, index, &Reading::value));
    add_output_limits(quantity, index);
    return quantity;
  }

  /// A part of an output that depends on the time alone.
  Curve foreseen(std::size_t index, double Reading::*part) const {
    Curve curve;
    for (const double time : view_.times()) {
      curve.push_back({time, view_.readings(view_.task().start(), {}, time)[index].*part});
    }
    return curve;
  }

  static Curve along(const DrawnRun& run, std::size_t index, double Reading::*part) {
    const bool uses_action = run.view->task().outputs()[index].uses_action;
    Curve curve;
    for (std::size_t row = 0; row < run.sketch.size(); ++row) {
      const Numbers action = run.action(row);
      if (uses_action && action.empty()) continue;
      curve.push_back(
          {run.time(row), run.view->readings(run.state(row), action, run.time(row))[index].*part});
    }
    return curve;
  }

  /// The time axis ends with the latest sample up to `until`, and so do all curves.
  Axis cut_to_time(std::vector<Quantity>& quantities, double until) const {
    Axis time{.label = "time", .unit = "s"};
    double latest = 0;
    for (const DrawnRun* run : runs_) {
      for (std::size_t row = 0; row < run->sketch.size() && run->time(row) <= until; ++row) {
        time.scale.include(run->time(row));
        latest = std::max(latest, run->time(row));
      }
    }
    time.scale.settle(0);
    // A line that begins before the end is drawn up to the frame.
    const auto cut = [&](Curve& curve) {
      const auto beyond = std::ranges::upper_bound(curve, latest, {}, &Point::x);
      if (beyond == curve.end() || beyond == curve.begin()) return;
      *beyond = {latest, std::prev(beyond)->y};
      curve.erase(std::next(beyond), curve.end());
    };
    for (Quantity& quantity : quantities) {
      for (Curve& curve : quantity.curves)
        std::erase_if(curve, [&](Point at) { return at.x > until; });
      std::ranges::for_each(quantity.limits, cut);
      cut(quantity.target);
    }
    return time;
  }

  Figure over_time(Figure figure, std::vector<Quantity> quantities,
                   double until = kInfinity) const {
    figure.caption = case_caption();
    if (until < runs_.front()->scenario.duration)
      figure.caption += " The axis ends at twice the latest reach time.";
    const Axis time = cut_to_time(quantities, until);
    for (Quantity& quantity : quantities) {
      for (const Curve& curve : quantity.curves) {
        for (const Point point : curve) quantity.axis.scale.include(point.y);
      }
    }
    std::erase_if(quantities, [](const Quantity& quantity) { return quantity.axis.scale.empty(); });
    std::ranges::for_each(quantities, keep_near_limits);

    add_legend(figure, legend_for(quantities));
    const std::vector<Rectangle> frames = add_grid(figure, quantities.size(), 2, 100, {});
    for (std::size_t i = 0; i < quantities.size(); ++i)
      draw(figure, frames[i], time, quantities[i]);
    return figure;
  }

  std::vector<LegendEntry> legend_for(const std::vector<Quantity>& quantities) const {
    std::vector<LegendEntry> legend = agent_legend(drawn_.names);
    const auto has_limit = [](const Quantity& one) {
      return std::ranges::any_of(one.limits, has_values);
    };
    if (std::ranges::any_of(quantities, has_values, &Quantity::target))
      legend.push_back({"target", target_pen()});
    if (std::ranges::any_of(quantities, has_limit)) legend.push_back({"limit", limit_pen()});
    return legend;
  }

  void draw(Figure& figure, const Rectangle& frame, const Axis& time,
            const Quantity& quantity) const {
    Axis values = quantity.axis;
    for (const Point point : quantity.target) values.scale.include(point.y);
    values.scale.settle(0.06);
    Panel panel(figure, frame, time, values);
    for (const Curve& limit : quantity.limits) panel.curve(corners_of(limit), limit_pen());
    for (std::size_t i = 0; i < runs_.size(); ++i)
      panel.curve(quantity.curves[i], pen_of(runs_[i]->agent));
    panel.curve(corners_of(quantity.target), target_pen());
  }

  const DrawnRuns& drawn_;
  const Results& results_ = drawn_.results;
  std::vector<const DrawnRun*> runs_ = typical_case();
  const TaskView& view_ = *runs_.front()->view;
};

}  // namespace

std::vector<Figure> time_figures(const DrawnRuns& drawn) {
  return TimeCharts(drawn).figures();
}

}  // namespace calf::report
