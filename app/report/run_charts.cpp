#include <numbers>

#include "app/report/charts.hpp"
#include "app/report/plot.hpp"
#include "app/report/wording.hpp"
#include "core/simulation/scenario_task.hpp"
#include "core/study/sketch.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostVariables = 12;
constexpr Colour kScenery = 0x999999;

struct DrawnRun {
  std::size_t run;
  std::size_t agent;
  Scenario scenario;
  Sketch sketch;
  Numbers target;  ///< At the turn that the run makes for.

  std::vector<Point> curve(std::size_t x_column, std::size_t y_column,
                           double until = kInfinity) const {
    std::vector<Point> points;
    for (std::size_t row = 0; row < sketch.size() && sketch.at(row, Sketch::time) <= until; ++row) {
      points.push_back({sketch.at(row, x_column), sketch.at(row, y_column)});
    }
    return points;
  }
};

struct Quantity {
  std::size_t column;
  std::string label;
  bool logarithmic = false;
  std::string unit{};

  Axis axis() const { return {.label = label, .scale = Scale(logarithmic), .unit = unit}; }
};

template <class Variable>
Quantity quantity_of(const Variable& variable, std::size_t column) {
  return {.column = column, .label = variable.name, .unit = variable.unit};
}

Pen target_pen() {
  return {kInk, 0.6, {1, 1.6}};
}

/// Gathers the outlines of the obstacles that a model draws.
class Outlines : public Canvas {
 public:
  void line(Point from, Point to, Ink ink) override { polygon(std::array{from, to}, ink); }

  void polygon(std::span<const Point> corners, Ink ink) override {
    if (ink != Ink::obstacle || corners.empty()) return;
    curves.emplace_back(corners.begin(), corners.end()).push_back(corners.front());
  }

  void circle(Point center, double radius, Ink ink) override {
    std::array<Point, 36> corners;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const double angle = static_cast<double>(i) * 2 * std::numbers::pi / corners.size();
      corners[i] = {center.x + radius * std::cos(angle), center.y + radius * std::sin(angle)};
    }
    polygon(corners, ink);
  }

  std::vector<std::vector<Point>> curves;
};

class RunCharts {
 public:
  /// Only runs in the first one's environment can share its axes.
  RunCharts(const Results& results, const PluginRegistry& plugins,
            const std::map<std::size_t, std::string>& sketches)
      : results_(results),
        first_(results.study().scenario(sketches.begin()->first)),
        task_(first_, plugins),
        model_(task_.model().info()) {
    for (const auto& [run, bytes] : sketches) {
      Scenario scenario = results.study().scenario(run);
      if (!shares_axes(scenario)) continue;
      Sketch sketch(model_, scenario.model, bytes);
      const ScenarioTask task(scenario, plugins);
      runs_.push_back({run, results.design().agents.level(run), std::move(scenario),
                       std::move(sketch), Numbers(task.target().begin(), task.target().end())});
      while (names_.size() <= runs_.back().agent)
        names_.push_back(results.design().agent_name(names_.size()));
    }
  }

  std::vector<Figure> figures() const {
    std::vector<Quantity> variables;
    variables.reserve(model_.states.size() + model_.actions.size());
    for (const StateVariable& state : model_.states) {
      variables.push_back(quantity_of(state, Sketch::first_state + variables.size()));
    }
    for (const ActionVariable& action : model_.actions) {
      variables.push_back(quantity_of(action, Sketch::first_state + variables.size()));
    }
    std::vector<Figure> all;
    if (model_.states.size() > 1) all.push_back(trajectories(variables));
    all.push_back(
        over_time({.name = "values", .title = "Critic, Lyapunov value and cost over time"},
                  {{Sketch::critic, "critic", true},
                   {Sketch::lyapunov, "Lyapunov value", true},
                   {Sketch::running_cost, "running cost"},
                   {Sketch::total_cost, "total cost"},
                   {runs_.front().sketch.error_column(), "prediction error", true, "tolerances"}}));
    variables.resize(std::min(variables.size(), kMostVariables));
    all.push_back(over_time({.name = "states", .title = "States and actions over time"}, variables,
                            end_of_manoeuvre()));
    return all;
  }

 private:
  bool shares_axes(const Scenario& scenario) const {
    return scenario.environment.type == first_.environment.type &&
           scenario.start.size() == first_.start.size() &&
           scenario.cost.weights.size() == first_.cost.weights.size();
  }

  std::size_t x_state() const { return state_with_role(model_, Role::x).value_or(0); }
  std::size_t y_state() const { return state_with_role(model_, Role::y).value_or(1); }
  bool is_map() const { return state_with_role(model_, Role::x).has_value(); }

  Figure trajectories(const std::vector<Quantity>& variables) const {
    const bool all_drawn = runs_.size() == results_.study().run_count();
    Figure figure{
        .name = "trajectories",
        .title = "Trajectories",
        .caption = std::string(all_drawn ? "Each run" : "The first runs of each agent") +
                   ", from the start (square) to the target (ring). A dot marks where it ended."};
    if (!scenery().empty())
      figure.caption += " Grey outlines are obstacles, or cost zones at one sigma.";
    const std::size_t columns = names_.size() <= 2 || names_.size() == 4 ? 2 : 3;
    const Padding padding{.top = 22, .right = 6};
    const double side =
        Figure::kWidth / static_cast<double>(columns) - padding.left - padding.right;
    const double indent = names_.size() == 1 ? Figure::kWidth / 4 : 0;
    std::vector<Rectangle> frames = add_grid(figure, names_.size(), columns, side, padding);
    for (std::size_t agent = 0; agent < names_.size(); ++agent) {
      frames[agent].left += indent;
      draw_paths(figure, frames[agent], agent, variables[x_state()], variables[y_state()]);
    }
    return figure;
  }

  /// Obstacles and cost zones, if every run has the same.
  std::vector<std::vector<Point>> scenery() const {
    const auto same = [&](const DrawnRun& run) {
      return run.scenario.environment == first_.environment &&
             run.scenario.cost.zones == first_.cost.zones;
    };
    Outlines outlines;
    if (!is_map() || !std::ranges::all_of(runs_, same)) return {};
    if (const auto* drawing = dynamic_cast<const Drawing*>(&task_.model())) {
      drawing->draw_surroundings(outlines, task_.target());
    }
    for (const CostZone& zone : first_.cost.zones)
      outlines.circle({zone.x, zone.y}, zone.sigma, Ink::obstacle);
    return outlines.curves;
  }

  /// Around the scenery, and the paths and targets of one agent or of all.
  std::pair<Axis, Axis> axes_around(std::optional<std::size_t> agent, const Quantity& x,
                                    const Quantity& y) const {
    Axis across = x.axis();
    Axis up = y.axis();
    const auto include = [&](const std::vector<Point>& points) {
      for (const Point& point : points) {
        across.scale.include(point.x);
        up.scale.include(point.y);
      }
    };
    std::ranges::for_each(scenery(), include);
    for (const DrawnRun& run : runs_) {
      if (agent && run.agent != agent) continue;
      include(run.curve(x.column, y.column));
      include({position(run.target)});
    }
    settle(across.scale, up.scale);
    return {across, up};
  }

  void draw_paths(Figure& figure, const Rectangle& frame, std::size_t agent, const Quantity& x,
                  const Quantity& y) const {
    // The panels share their axes, unless an agent that ran away would shrink the others to dots.
    const auto fitted = axes_around(agent, x, y);
    const auto shared = axes_around(std::nullopt, x, y);
    const auto& [across, up] =
        shared.first.scale.span() < 2.5 * fitted.first.scale.span() ? shared : fitted;
    Panel panel(figure, frame, across, up, names_[agent]);
    for (const auto& outline : scenery()) panel.curve(outline, {kScenery, 1});

    std::vector<const DrawnRun*> own;
    for (const DrawnRun& run : runs_) {
      if (run.agent == agent) own.push_back(&run);
    }
    const Colour colour = pen_of(agent).colour;
    for (const DrawnRun* run : own) panel.curve(run->curve(x.column, y.column), {colour, 0.7});
    for (const DrawnRun* run : own) draw_ends(figure, panel, *run, colour);
  }

  /// A map has the same scale on both axes.
  void settle(Scale& across, Scale& up) const {
    if (is_map() && !across.empty()) {
      const double span = std::max(across.span(), up.span());
      across.widen_to(span);
      up.widen_to(span);
    }
    across.settle(0.09);
    up.settle(0.09);
  }

  Point position(In state) const { return {state[x_state()], state[y_state()]}; }

  void draw_ends(Figure& figure, const Panel& panel, const DrawnRun& run, Colour colour) const {
    const auto [x, y] = panel.at(position(run.scenario.start));
    figure.shapes.emplace_back(
        Line{{{x - 2, y - 2}, {x + 2, y - 2}, {x + 2, y + 2}, {x - 2, y + 2}}, {}, kPaper});
    const Point target = panel.at(position(run.target));
    figure.shapes.emplace_back(Circle{target, 2.8});
    if (const auto heading = state_with_role(model_, Role::heading); heading && is_map()) {
      const auto along = [&, angle = run.target[*heading]](double length) {
        return Point{target.x + length * std::cos(angle), target.y - length * std::sin(angle)};
      };
      figure.shapes.emplace_back(Line{{along(2.8), along(7.5)}});
    }
    const auto path = run.curve(Sketch::first_state + x_state(), Sketch::first_state + y_state());
    figure.shapes.emplace_back(Circle{panel.at(path.back()), 1.2, {colour}, colour});
  }

  /// The runs of the case in which the first agent's cost is the median of those drawn.
  std::vector<const DrawnRun*> typical_case() const {
    std::vector<const DrawnRun*> firsts;
    for (const DrawnRun& run : runs_) {
      if (run.agent == runs_.front().agent) firsts.push_back(&run);
    }
    std::ranges::stable_sort(firsts, {}, [&](const DrawnRun* run) {
      return std::fmin(results_.outcome(run->run).total_cost, kInfinity);
    });
    const Factor& agents = results_.design().agents;
    const auto without_agent = [&](const DrawnRun& run) {
      return run.run - agents.offset(run.agent);
    };
    std::vector<const DrawnRun*> chosen;
    for (const DrawnRun& run : runs_) {
      if (without_agent(run) == without_agent(*firsts[firsts.size() / 2])) chosen.push_back(&run);
    }
    return chosen;
  }

  std::string case_caption(const std::vector<const DrawnRun*>& runs) const {
    std::string numbers;
    for (const DrawnRun* run : runs)
      numbers += (numbers.empty() ? "" : ", ") + std::to_string(run->run);
    const std::string conditions = results_.design().conditions(runs.front()->run);
    return (runs.size() == 1 ? "Run " : "Runs ") + numbers +
           (conditions.empty() ? "" : ": " + shortened(conditions, 300)) +
           ". Later samples are thinned.";
  }

  /// Well after the last agent has parked. Infinite if one never does.
  double end_of_manoeuvre() const {
    double latest = 0;
    for (const DrawnRun* run : typical_case()) {
      latest = std::max(latest, std::fmin(results_.outcome(run->run).reach_time, kInfinity));
    }
    return latest > 0 ? 2 * latest : kInfinity;
  }

  Figure over_time(Figure figure, const std::vector<Quantity>& quantities,
                   double until = kInfinity) const {
    const std::vector<const DrawnRun*> runs = typical_case();
    figure.caption = case_caption(runs);
    if (until < runs.front()->scenario.duration)
      figure.caption += " The axis ends at twice the latest reach time.";
    const auto axis_for = [&](const Quantity& quantity) {
      Axis axis = quantity.axis();
      for (const DrawnRun* run : runs) {
        for (const Point& point : run->curve(Sketch::time, quantity.column, until))
          axis.scale.include(point.y);
      }
      return axis;
    };
    std::vector<Quantity> shown = quantities;
    std::erase_if(shown,
                  [&](const Quantity& quantity) { return axis_for(quantity).scale.empty(); });
    Axis time = axis_for({.column = Sketch::time, .label = "time", .unit = "s"});
    time.scale.settle(0);

    const auto target_of = [&](const Quantity& quantity) {
      const std::size_t state = quantity.column - Sketch::first_state;
      const bool is_state = quantity.column >= Sketch::first_state && state < model_.states.size();
      return is_state ? runs.front()->target[state] : kAbsent;
    };
    std::vector<LegendEntry> legend = agent_legend(names_);
    if (!std::isnan(target_of(quantities.front()))) legend.push_back({"target", target_pen()});
    add_legend(figure, legend);
    const std::vector<Rectangle> frames = add_grid(figure, shown.size(), 2, 100, {});
    for (std::size_t i = 0; i < shown.size(); ++i) {
      Axis values = axis_for(shown[i]);
      const double target = target_of(shown[i]);
      values.scale.include(target);
      values.scale.settle(0.06);
      Panel panel(figure, frames[i], time, values);
      panel.curve({{-kInfinity, target}, {kInfinity, target}}, target_pen());
      for (const DrawnRun* run : runs)
        panel.curve(run->curve(Sketch::time, shown[i].column, until), pen_of(run->agent));
    }
    return figure;
  }

  const Results& results_;
  Scenario first_;
  ScenarioTask task_;
  const ModelInfo& model_;
  std::vector<DrawnRun> runs_;
  std::vector<std::string> names_;
};

}  // namespace

std::vector<Figure> run_figures(const Results& results, const PluginRegistry& plugins,
                                const std::map<std::size_t, std::string>& sketches) {
  if (sketches.empty()) return {};
  return RunCharts(results, plugins, sketches).figures();
}

}  // namespace calf::report
