#include <numbers>

#include "app/report/charts.hpp"
#include "app/report/plot.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr std::size_t kMostAgents = 24;
constexpr std::size_t kMostSettings = 47;
constexpr std::size_t kMostMarks = 4000;  ///< Of runs, in all the figures together.
constexpr std::size_t kMostDots = 100;    ///< In a box that shows every run.
constexpr std::size_t kMostCurves = 12;
constexpr double kRowHeight = 15;
constexpr double kHalfBox = 5;

using Setting = std::optional<std::size_t>;

Colour tinted(Colour colour) {
  return ((colour >> 2U) & 0x3f3f3fU) + 0xc0c0c0U;
}

std::string failure_label(std::size_t count) {
  return std::to_string(count) + " failed";
}

/// Evenly from the order, with both ends.
template <class Item>
std::vector<Item> at_most(std::size_t count, const std::vector<Item>& items) {
  if (items.size() <= count) return items;
  std::vector<Item> kept;
  for (std::size_t i = 0; i < count; ++i)
    kept.push_back(items[i * (items.size() - 1) / (count - 1)]);
  return kept;
}

bool is_lopsided(const Numbers& values) {
  return !values.empty() && std::ranges::min(values) > 0 &&
         std::ranges::max(values) > 12 * median(values);
}

Axis axis_over(const std::string& label, const Numbers& values, bool logarithmic) {
  Axis axis{logarithmic ? label + " (logarithmic)" : label, Scale(logarithmic)};
  axis.scale.include(0);
  for (const double value : values) axis.scale.include(value);
  axis.scale.settle();
  return axis;
}

/// All that is drawn of the boxes.
Numbers marks_of(const std::vector<BoxPlot>& boxes) {
  Numbers marks;
  for (const BoxPlot& box : boxes) {
    if (std::isnan(box.median)) continue;
    marks.insert(marks.end(), {box.lower_whisker, box.lower_quartile, box.median,
                               box.upper_quartile, box.upper_whisker});
    if (!box.outliers.empty())
      marks.insert(marks.end(), {box.outliers.front(), box.outliers.back()});
  }
  return marks;
}

class BoxPlots {
 public:
  explicit BoxPlots(const Results& results)
      : results_(results), agents_(std::min(results.design().agents.size(), kMostAgents)) {
    const std::size_t count = results.design().settings.size();
    for (std::size_t i = 0; i < std::min(count, kMostSettings); ++i) settings_.emplace_back(i);
    if (count > 1) settings_.emplace_back();
  }

  std::vector<Figure> figures() const {
    // As many as fit on a page.
    const std::size_t each =
        2 * std::max<std::size_t>(1, static_cast<std::size_t>(640 / (frame_height() + 50)));
    std::vector<Figure> pages;
    for (std::size_t first = 0; first < settings_.size(); first += each) {
      const std::string number = std::to_string(pages.size() + 1);
      pages.push_back({.name = first == 0 ? "cost" : "cost-" + number,
                       .title = first == 0 ? "Cost by agent" : "Cost by agent, part " + number,
                       .caption = caption()});
      draw_page(pages.back(),
                std::span(settings_).subspan(first, std::min(each, settings_.size() - first)));
    }
    return pages;
  }

 private:
  double frame_height() const { return kRowHeight * static_cast<double>(agents_) + 6; }
  std::string name(std::size_t agent) const {
    return shortened(results_.design().agent_name(agent), 36);
  }

  std::size_t marks_each() const { return kMostMarks / (agents_ * settings_.size()); }

  bool shows_runs(Setting setting) const {
    const Design& design = results_.design();
    return design.cases.size() * (setting ? 1 : design.settings.size()) <=
           std::min(kMostDots, marks_each());
  }

  std::string caption() const {
    std::string text =
        "A box spans the quartiles, with a bar at the median. Its whiskers end at the last runs "
        "within 1.5 interquartile ranges of it.";
    if (shows_runs(settings_.front())) text += " Each dot is a run.";
    if (!shows_runs(settings_.back())) {
      text += shows_runs(settings_.front()) ? " For all settings together, circles" : " Circles";
      text += " mark the runs beyond the whiskers.";
    }
    if (agents_ < results_.design().agents.size()) {
      text += " Only the first " + counted(agents_, "agent") + " are drawn.";
    }
    if (results_.design().settings.size() > kMostSettings) {
      text +=
          " Only the first " + counted(kMostSettings, "setting") + " have a panel of their own.";
    }
    return text;
  }

  void draw_page(Figure& figure, std::span<const Setting> settings) const {
    double indent = 0;
    for (std::size_t agent = 0; agent < agents_; ++agent)
      indent = std::max(indent, text_width(name(agent)));
    const Padding padding{.left = 8,
                          .top = settings_.size() > 1 ? 22.0 : 6.0,
                          .right = results_.failures().empty()
                                       ? 10
                                       : 4 + text_width(failure_label(results_.failure_count())),
                          .bottom = 26};
    const std::size_t columns = settings_.size() > 1 ? 2 : 1;
    const auto frames = add_grid(figure, settings.size(), columns, frame_height(), padding, indent);
    // Panels side by side would mislead if only some were logarithmic.
    std::vector<std::vector<BoxPlot>> boxes;
    bool logarithmic = false;
    for (const Setting& setting : settings)
      logarithmic |= is_lopsided(marks_of(boxes.emplace_back(boxes_of(setting))));
    for (std::size_t i = 0; i < settings.size(); ++i) {
      draw_panel(figure, frames[i], settings[i], boxes[i], logarithmic);
      for (std::size_t agent = 0; agent < agents_ && i % columns == 0; ++agent) {
        figure.shapes.emplace_back(
            Text{{frames[i].left - 4, row_of(frames[i], agent) + 2.6}, name(agent), Align::end});
      }
    }
  }

  static double row_of(const Rectangle& frame, std::size_t agent) {
    return frame.top + 3 + kRowHeight * (static_cast<double>(agent) + 0.5);
  }

  std::vector<BoxPlot> boxes_of(Setting setting) const {
    std::vector<BoxPlot> boxes;
    for (std::size_t agent = 0; agent < agents_; ++agent) {
      BoxPlot& box = boxes.emplace_back(box_plot(results_.costs({agent, setting})));
      box.outliers = at_most(std::min<std::size_t>(200, marks_each()), box.outliers);
    }
    return boxes;
  }

  void draw_panel(Figure& figure, const Rectangle& frame, Setting setting,
                  const std::vector<BoxPlot>& boxes, bool logarithmic) const {
    const Numbers marks = marks_of(boxes);
    const bool positive = !marks.empty() && std::ranges::min(marks) > 0;
    Axis rows;
    rows.scale.settle();
    const std::string title = setting ? results_.design().settings.name(*setting) : "all settings";
    const Panel panel(figure, frame, axis_over("total cost", marks, logarithmic && positive), rows,
                      title);
    for (std::size_t agent = 0; agent < agents_; ++agent) {
      const double y = row_of(frame, agent);
      if (!std::isnan(boxes[agent].median))
        draw_box(figure, panel, {agent, setting}, boxes[agent], y);
      const std::size_t failed = results_.summarize({agent, setting}).failed;
      if (failed == 0) continue;
      figure.shapes.emplace_back(Text{
          .at = {frame.right() + 3, y + 2.6}, .text = failure_label(failed), .colour = kAlarm});
    }
  }

  void draw_box(Figure& figure, const Panel& panel, const Group& group, const BoxPlot& box,
                double y) const {
    const Colour colour = pen_of(group.agent).colour;
    const auto at = [&](double cost, double rise) {
      return Point{panel.at({cost, 0}).x, y + rise};
    };
    figure.shapes.emplace_back(Line{{at(box.lower_whisker, 0), at(box.upper_whisker, 0)}});
    for (const double end : {box.lower_whisker, box.upper_whisker}) {
      figure.shapes.emplace_back(Line{{at(end, -kHalfBox / 2), at(end, kHalfBox / 2)}});
    }
    figure.shapes.emplace_back(
        Line{{at(box.lower_quartile, -kHalfBox), at(box.upper_quartile, -kHalfBox),
              at(box.upper_quartile, kHalfBox), at(box.lower_quartile, kHalfBox)},
             {colour, 0.7},
             tinted(colour)});
    if (shows_runs(group.setting)) {
      draw_runs(figure, panel, group, y);
    } else {
      for (const double outlier : box.outliers)
        figure.shapes.emplace_back(Circle{at(outlier, 0), 1.5, {colour}});
    }
    figure.shapes.emplace_back(
        Line{{at(box.median, -kHalfBox), at(box.median, kHalfBox)}, {kInk, 1.1}});
  }

  void draw_runs(Figure& figure, const Panel& panel, const Group& group, double y) const {
    // In order, so that equal costs are scattered furthest.
    Numbers costs = results_.costs(group);
    std::ranges::sort(costs);
    const double radius = costs.size() <= 32 ? 1.3 : 1;
    for (std::size_t i = 0; i < costs.size(); ++i) {
      const Point at{panel.at({costs[i], 0}).x, y + 1.6 * kHalfBox * scatter(i)};
      figure.shapes.emplace_back(Circle{at, radius, {kPaper, 0.25}, pen_of(group.agent).colour});
    }
  }

  const Results& results_;
  std::size_t agents_;
  std::vector<Setting> settings_;
};

std::optional<Figure> learning_figure(const Results& results) {
  std::vector<std::string> names;
  std::vector<std::vector<Point>> curves;
  Axis episodes{.label = "episode", .whole = true};
  Numbers costs;
  bool learns = false;
  for (std::size_t agent = 0; agent < std::min(results.design().agents.size(), kMostCurves);
       ++agent) {
    std::vector<Point> curve;
    for (const double cost : results.learning_curve(agent))
      curve.push_back({static_cast<double>(curve.size()), cost});
    learns = learns || curve.size() > 1;
    names.push_back(results.design().agent_name(agent));
    for (const Point& point : curves.emplace_back(at_most(1000, curve))) {
      episodes.scale.include(point.x);
      if (std::isfinite(point.y)) costs.push_back(point.y);
    }
  }
  if (!learns) return std::nullopt;

  Figure figure{
      .name = "learning",
      .title = "Learning curves",
      .caption = "The mean cost of each episode, over all of an agent's runs that finished it."};
  if (names.size() < results.design().agents.size()) {
    figure.caption += " Only the first " + counted(names.size(), "agent") + " are drawn.";
  }
  add_legend(figure, agent_legend(names));
  episodes.scale.settle(0.02);
  Panel panel(figure, add_grid(figure, 1, 1, 150, {}).front(), episodes,
              cost_axis("mean total cost", costs));
  for (std::size_t agent = 0; agent < curves.size(); ++agent)
    panel.curve(curves[agent], pen_of(agent));
  return figure;
}

}  // namespace

double scatter(std::size_t index) {
  // The golden ratio spreads any number of points evenly.
  return std::remainder(static_cast<double>(index) * std::numbers::phi, 1);
}

Axis cost_axis(const std::string& label, const Numbers& values) {
  return axis_over(label, values, is_lopsided(values));
}

std::vector<Figure> cost_figures(const Results& results) {
  std::vector<Figure> figures = BoxPlots(results).figures();
  if (std::optional<Figure> learning = learning_figure(results)) figures.push_back(*learning);
  return figures;
}

}  // namespace calf::report
