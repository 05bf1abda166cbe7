// The runs' paths, in a panel for each agent.
#include <numbers>

#include "app/report/drawn_run.hpp"
#include "core/text/number_text.hpp"

namespace calf::report {
namespace {

constexpr Colour kScenery = 0x999999;
constexpr double kLongestMap = 6;  ///< Times its width. A longer one would be a line at one scale.

using Curve = std::vector<Point>;

bool is_point(Point place) {
  return !std::isnan(place.x) && !std::isnan(place.y);
}

bool same_curve(const Curve& a, const Curve& b) {
  return std::ranges::equal(a, b, [](Point p, Point q) { return p.x == q.x && p.y == q.y; });
}

/// To the nearest corner of the outlines that are not as they were. Infinite if all are.
double gap_to_moved(Point from, const std::vector<Curve>& now, const std::vector<Curve>& before) {
  double gap = kInfinity;
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (i < before.size() && same_curve(now[i], before[i])) continue;
    for (const Point corner : now[i])
      gap = std::min(gap, std::hypot(corner.x - from.x, corner.y - from.y));
  }
  return gap;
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

  std::vector<Curve> curves;
};

/// A run in the figure's plane. A coordinate of the target that the task leaves free is absent.
struct Path {
  const DrawnRun* run;
  Curve points{};
  Curve target{};  ///< One point unless it moves.
};

class TrajectoryChart {
 public:
  explicit TrajectoryChart(const DrawnRuns& drawn) : drawn_(drawn) {
    for (const DrawnRun& run : drawn.runs) paths_.push_back(path_of(run));
    gather_scenery();
  }

  Figure figure() const {
    Figure figure{.name = "trajectories", .title = "Trajectories", .caption = caption()};
    const std::size_t agents = drawn_.names.size();
    const std::size_t columns = agents <= 2 || agents == 4 ? 2 : 3;
    const Padding padding{.top = 22, .right = 6};
    const double side =
        Figure::kWidth / static_cast<double>(columns) - padding.left - padding.right;
    std::vector<Rectangle> frames = is_strip() ? add_grid(figure, agents, 1, 80, padding)
                                               : add_grid(figure, agents, columns, side, padding);
    if (agents == 1 && !is_strip()) frames[0].left += Figure::kWidth / 4;
    for (std::size_t agent = 0; agent < agents; ++agent) draw_paths(figure, frames[agent], agent);
    return figure;
  }

 private:
  Point position(const DrawnRun& run, In state, double time) const {
    if (!in_drawing_) return {state[x_], state[y_]};
    run.view->set_time(time);
    return run.view->drawing()->position(state);
  }

  Path path_of(const DrawnRun& run) const {
    Path path{&run};
    for (std::size_t row = 0; row < run.sketch.size(); ++row) {
      path.points.push_back(position(run, run.state(row), run.time(row)));
    }
    TaskView& view = *run.view;
    for (const double time : view.place_moves() ? view.times() : Numbers{0}) {
      path.target.push_back(in_drawing_ ? view.place(view.whole_target(time), time)
                                        : position(run, view.target(time), time));
    }
    return path;
  }

  std::vector<Curve> obstacles_at(double time) const {
    Outlines outlines;
    TaskView& view = *first_.view;
    view.set_time(time);
    if (view.drawing()) view.drawing()->draw_surroundings(outlines, view.whole_target(time));
    for (const CostZone& zone : first_.scenario.cost.zones)
      outlines.circle({zone.x, zone.y}, zone.sigma, Ink::obstacle);
    return outlines.curves;
  }

  /// Obstacles and cost zones, if every run has the same.
  void gather_scenery() {
    const auto same = [&](const DrawnRun& run) {
      return run.scenario.environment == first_.scenario.environment &&
             run.scenario.cost.zones == first_.scenario.cost.zones;
    };
    if (!is_map() || !std::ranges::all_of(drawn_.runs, same)) return;
    // Drawn at any other time, one that moves would seem to lie on the path.
    const std::vector<Curve> at_start = obstacles_at(0);
    scenery_ = at_start;
    double nearest = kInfinity;
    for (std::size_t row = 0; in_drawing_ && row < first_.sketch.size(); ++row) {
      std::vector<Curve> now = obstacles_at(first_.time(row));
      const double gap = gap_to_moved(paths_.front().points[row], now, at_start);
      if (!(gap < nearest)) continue;
      nearest = gap;
      scenery_ = std::move(now);
      encounter_ = first_.time(row);
    }
  }

  std::string caption() const {
    const bool all_drawn = drawn_.runs.size() == drawn_.results.study().run_count();
    const Curve& target = paths_.front().target;
    std::string text = std::string(all_drawn ? "Each run" : "The first runs of each agent") +
                       ", from the start (square)" +
                       (is_point(target.back()) ? " to the target (ring)" : "") +
                       ". A dot marks where it ended.";
    if (is_point(target.back()) && target.size() > 1) {
      text += " The dotted line is the target's path, and the ring is its end.";
    } else if (std::isnan(target.back().x) != std::isnan(target.back().y)) {
      text += " The target is anywhere on the dotted line.";
    }
    if (!scenery_.empty()) text += " Grey outlines are obstacles, or cost zones at one sigma.";
    if (encounter_) {
      text +=
          " Those that move are drawn at " + number_text(*encounter_, 4) +
          " s, when the first run is nearest to them. A hollow dot marks each run at that time.";
    }
    if (is_strip()) text += " The axes have unlike scales.";
    return text;
  }

  Axis axis_of(std::size_t state, const char* in_drawing) const {
    if (in_drawing_ && !has_roles_) return {.label = in_drawing};
    return {.label = model_.states[state].name, .unit = model_.states[state].unit};
  }

  /// Around the scenery, and the paths and targets of one agent or of all. They are not settled.
  std::pair<Axis, Axis> axes_around(std::optional<std::size_t> agent) const {
    Axis across = axis_of(x_, "across");
    Axis up = axis_of(y_, "up");
    const auto include = [&](const Curve& points) {
      for (const Point& point : points) {
        across.scale.include(point.x);
        up.scale.include(point.y);
      }
    };
    std::ranges::for_each(scenery_, include);
    for (const Path& path : paths_) {
      if (agent && path.run->agent != agent) continue;
      include(path.points);
      include(path.target);
    }
    return {across, up};
  }

  bool is_map() const { return has_roles_ || in_drawing_; }

  /// Such as a road.
  bool is_strip() const {
    const auto [across, up] = axes_around(std::nullopt);
    return in_drawing_ && !scenery_.empty() && across.scale.span() > kLongestMap * up.scale.span();
  }

  /// A map has the same scale on both axes.
  std::pair<Axis, Axis> settled(std::pair<Axis, Axis> axes) const {
    Scale& across = axes.first.scale;
    Scale& up = axes.second.scale;
    if (is_map() && !is_strip() && !across.empty()) {
      const double span = std::max(across.span(), up.span());
      across.widen_to(span);
      up.widen_to(span);
    }
    across.settle(is_strip() ? 0.02 : 0.09);
    up.settle(0.09);
    return axes;
  }

  void draw_paths(Figure& figure, const Rectangle& frame, std::size_t agent) const {
    // The panels share their axes, unless an agent that ran away would shrink the others to dots.
    const auto fitted = settled(axes_around(agent));
    const auto shared = settled(axes_around(std::nullopt));
    const auto& [across, up] =
        shared.first.scale.span() < 2.5 * fitted.first.scale.span() ? shared : fitted;
    Panel panel(figure, frame, across, up, drawn_.names[agent]);
    for (const Curve& outline : scenery_) panel.curve(outline, {kScenery, 1});

    std::vector<const Path*> own;
    for (const Path& path : paths_) {
      if (path.run->agent == agent) own.push_back(&path);
    }
    const Colour colour = pen_of(agent).colour;
    for (const Path* path : own) panel.curve(path->points, {colour, 0.7});
    for (std::size_t i = 0; i < own.size(); ++i) {
      // Dots that are laid over each other would blur.
      if (i == 0 || !same_curve(own[i]->target, own[i - 1]->target))
        draw_target_line(panel, *own[i]);
    }
    for (const Path* path : own) draw_ends(figure, panel, *path, colour);
  }

  static void draw_target_line(Panel& panel, const Path& path) {
    constexpr double kFar = 1e200;  // Beyond the frame, at whose edge a point stays.
    const auto [x, y] = path.target.back();
    if (std::isnan(x)) return panel.curve({{-kFar, y}, {kFar, y}}, target_pen());
    if (std::isnan(y)) {
      // A curve that reaches the frame's bottom ends there.
      return panel.curve({{x, kFar}, {x, -kFar}}, target_pen());
    }
    if (path.target.size() > 1) panel.curve(path.target, target_pen());
  }

  void draw_target(Figure& figure, Point at, const DrawnRun& run) const {
    figure.shapes.emplace_back(Circle{at, 2.8});
    const auto heading = state_with_role(model_, Role::heading);
    if (!heading || !has_roles_ || !run.view->aims_at(*heading)) return;
    const auto along = [&,
                        angle = run.view->target(run.scenario.duration)[*heading]](double length) {
      return Point{at.x + length * std::cos(angle), at.y - length * std::sin(angle)};
    };
    figure.shapes.emplace_back(Line{{along(2.8), along(7.5)}});
  }

  void draw_ends(Figure& figure, const Panel& panel, const Path& path, Colour colour) const {
    const auto [x, y] = panel.at(position(*path.run, path.run->scenario.start, 0));
    figure.shapes.emplace_back(
        Line{{{x - 2, y - 2}, {x + 2, y - 2}, {x + 2, y + 2}, {x - 2, y + 2}}, {}, kPaper});
    if (is_point(path.target.back())) draw_target(figure, panel.at(path.target.back()), *path.run);
    figure.shapes.emplace_back(Circle{panel.at(path.points.back()), 1.2, {colour}, colour});
    for (std::size_t row = 0; encounter_ && row < path.points.size(); ++row) {
      if (path.run->time(row) < *encounter_) continue;
      figure.shapes.emplace_back(Circle{panel.at(path.points[row]), 1.8, {colour}, kPaper});
      break;
    }
  }

  const DrawnRuns& drawn_;
  const DrawnRun& first_ = drawn_.runs.front();
  const ModelInfo& model_ = drawn_.model();
  bool has_roles_ = state_with_role(model_, Role::x).has_value();
  std::size_t x_ = state_with_role(model_, Role::x).value_or(0);
  std::size_t y_ = state_with_role(model_, Role::y).value_or(1);

  /// What a planned task tracks or avoids is seldom a state, and shows only in its drawing.
  bool in_drawing_ = first_.view->drawing() && first_.view->task().formulation();
  std::vector<Path> paths_;
  std::vector<Curve> scenery_;
  std::optional<double> encounter_;  ///< The time of the scenery, if it moves.
};

}  // namespace

Figure trajectory_figure(const DrawnRuns& drawn) {
  return TrajectoryChart(drawn).figure();
}

}  // namespace calf::report
