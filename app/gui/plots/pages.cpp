#include "app/gui/plots/pages.hpp"

#include <bit>

#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr double kLineWidth = 1.6;

/// Where in `values` the least and the greatest are, the earlier one first.
std::pair<std::size_t, std::size_t> extremes(In values) {
  double least = kInfinity;
  double greatest = -kInfinity;
  std::size_t at_least = 0;
  std::size_t at_greatest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < least) std::tie(least, at_least) = std::pair(values[i], i);
    if (values[i] > greatest) std::tie(greatest, at_greatest) = std::pair(values[i], i);
  }
  return std::minmax(at_least, at_greatest);
}

/// Splits the rows within a span of time into about `resolution` buckets.
class Buckets {
 public:
  Buckets(const History& history, Interval span, int resolution)
      : history_(history),
        first_(history.row_at(std::nextafter(span.low, -kInfinity))),
        end_(std::min(history.row_at(span.high) + 2, history.size())) {
    // A size that does not depend on how far the run has come keeps the curve from shimmering.
    const auto rows = static_cast<double>(end_ - first_);
    const double covered = end_ > first_ ? clock(end_ - 1) - clock(first_) : 0;
    if (covered > 0) size_ = static_cast<std::size_t>(rows * span.length() / covered / resolution);
    size_ = std::bit_ceil(std::clamp<std::size_t>(size_, 1, end_ - first_ + 1));
  }

  double clock(std::size_t row) const { return history_.at(Columns::clock, row); }

  /// Calls `visit(first, count, begins_episode)` for each. None spans two episodes.
  template <class Visit>
  void each(const Visit& visit) const {
    const In episodes = history_.column(Columns::episode);
    for (std::size_t row = first_; row < end_;) {
      std::size_t next = std::min(end_, (row / size_ + 1) * size_);
      if (episodes[next - 1] == episodes[row] + 1) next = history_.first_row_of_episode(next - 1);
      visit(row, next - row, row > 0 && episodes[row - 1] != episodes[row]);
      row = next;
    }
  }

 private:
  const History& history_;
  std::size_t first_;
  std::size_t end_;
  std::size_t size_ = 1;
};

class PageMaker {
 public:
  PageMaker(const Session& session, const PageView& view)
      : session_(session),
        view_(view),
        model_(session.selected().model().info()),
        columns_(session.selected().history.columns()) {
    for (const Run& ghost : session.ghosts()) runs_.push_back(&ghost);
    for (const Run& run : session.runs()) {
      runs_.push_back(&run);
      figure_.legend.push_back({run.colour(view.theme), run.label});
    }
  }

  Figure make() && {
    if (view_.page == Page::learning) {
      add_learning();
      return std::move(figure_);
    }
    set_time_axis();
    add_marks();
    if (view_.page == Page::overview) add_overview();
    if (view_.page == Page::states) add_states();
    if (view_.page == Page::actions) add_actions();
    if (view_.page == Page::noise) add_noise();
    if (view_.page == Page::margins) add_margins();
    if (view_.page == Page::promise) add_promise();
    if (view_.page != Page::noise) add_modes();
    return std::move(figure_);
  }

 private:
  void set_time_axis() {
    double latest = 0;
    for (const Run* run : runs_) latest = std::max(latest, run->history.end_clock());
    // The axis grows in leaps, so that it stands still most of the time.
    double reach = 15;
    while (reach < latest) reach *= 2;
    figure_.x_title =
        session_.selected().scenario.episodes > 1 ? "time through the episodes (s)" : "time (s)";
    figure_.x_range =
        view_.zoom.value_or(Interval{0, std::min(reach, std::max(latest, session_.end()))});
    figure_.cursor = view_.cursor;
    const double sample = session_.selected().scenario.sampling_time;
    if (view_.cursor) figure_.cursor_text = seconds_text(*view_.cursor, sample) + " s";
  }

  Buckets buckets(const Run& run) const { return {run.history, figure_.x_range, view_.resolution}; }

  void add_marks() {
    const Run& run = session_.selected();
    for (const double clock : run.history.pushes())
      figure_.marks.push_back({Mark::Kind::push, clock});
    const Buckets rows = buckets(run);
    rows.each([&](std::size_t first, std::size_t /*count*/, bool begins_episode) {
      if (begins_episode) figure_.marks.push_back({Mark::Kind::episode, rows.clock(first)});
    });
    mark_deadline(run);
    mark_counted(run, Columns::violations, Mark::Kind::violation, "violation");
    mark_counted(run, Columns::breaches, Mark::Kind::breach, "breach");
  }

  /// That of the episode on show, unless it is the episode's end.
  void mark_deadline(const Run& run) {
    const History& history = run.history;
    const Pledge* pledge = history.pledge_at(session_.clock());
    if (!pledge || pledge->promise.deadline >= run.scenario.duration) return;
    const std::size_t row = history.row_at(session_.clock());
    const double began =
        history.empty() ? 0 : history.at(Columns::clock, row) - history.at(Columns::t, row);
    figure_.marks.push_back({Mark::Kind::deadline, began + pledge->promise.deadline});
  }

  /// Marks where the episode's count in `column` rises.
  void mark_counted(const Run& run, std::size_t column, Mark::Kind kind, const QString& name) {
    const In counts = run.history.column(column);
    const Buckets rows = buckets(run);
    rows.each([&](std::size_t first, std::size_t count, bool begins_episode) {
      const double before = first == 0 || begins_episode ? 0 : counts[first - 1];
      if (counts[first + count - 1] > before) figure_.marks.push_back({kind, rows.clock(first)});
    });
    if (std::ranges::count(figure_.marks, kind, &Mark::kind) == 0) return;
    figure_.legend.push_back(
        {view_.theme.danger, session_.racing() ? name + " by " + run.label : name});
  }

  Curve empty_curve(const Run& run) const {
    return {.pen = QPen(run.colour(view_.theme), run.ghost ? 1 : kLineWidth),
            .on_top = &run == &session_.selected()};
  }

  /// Keeps each bucket's least and greatest value, so that no spike is lost.
  Curve curve_of(const Run& run, In values, Scale scale = Scale::linear) const {
    Curve curve = empty_curve(run);
    const Buckets rows = buckets(run);
    const auto add = [&](std::size_t row, double value) {
      const bool shown = std::isfinite(value) && (scale != Scale::logarithmic || value > 0);
      curve.x.push_back(rows.clock(row));
      curve.y.push_back(shown ? value : kAbsent);
    };
    rows.each([&](std::size_t first, std::size_t count, bool begins_episode) {
      if (begins_episode) add(first, kAbsent);
      const auto [earlier, later] = extremes(values.subspan(first, count));
      add(first + earlier, values[first + earlier]);
      if (later != earlier) add(first + later, values[first + later]);
    });
    if (view_.cursor && !run.ghost && !values.empty() && *view_.cursor <= run.history.end_clock()) {
      const double value = values[run.history.row_at(*view_.cursor)];
      if (!std::isnan(value)) curve.reading = rounded(value);
    }
    return curve;
  }

  Panel& add_panel(const QString& title, std::size_t column, Scale scale = Scale::linear) {
    Panel& panel = figure_.panels.emplace_back(Panel{title, scale});
    for (const Run* run : runs_)
      panel.curves.push_back(curve_of(*run, run->history.column(column), scale));
    return panel;
  }

  void add_overview() {
    const Scale scale = view_.logarithmic ? Scale::logarithmic : Scale::linear;
    Panel& critic = add_panel("critic Ĵ", Columns::critic, scale);
    if (!session_.replaying() && std::ranges::none_of(runs_, &Run::has_critic)) {
      critic.excuse = "This agent has no critic.";
    }
    Panel& lyapunov = add_panel("Lyapunov value L", Columns::lyapunov, scale);
    if (!session_.selected().task->lyapunov_function()) {
      lyapunov.excuse = "This model has no Lyapunov function.";
    }
    add_panel("running cost (1/s)", Columns::running_cost);
    add_panel("total cost", Columns::total_cost);
    const auto learns_model = [](const Run* run) {
      return !run->history.empty() && !std::isnan(run->history.at(Columns::prediction_error, 0));
    };
    if (std::ranges::any_of(runs_, learns_model)) {
      add_panel("prediction error (tolerances)", Columns::prediction_error, scale);
    }
  }

  void add_states() {
    for (std::size_t i = 0; i < model_.states.size(); ++i) {
      const Task& task = *session_.selected().task;
      Panel& panel =
          add_panel(with_unit(model_.states[i].name, model_.states[i].unit), Columns::state(i));
      panel.levels = {task.target()[i]};
      for (const double bound : {task.limits()[i].low, task.limits()[i].high}) {
        if (std::isfinite(bound)) panel.limits.push_back(bound);
      }
    }
  }

  void add_actions() {
    for (std::size_t i = 0; i < model_.actions.size(); ++i) {
      const ActionVariable& action = model_.actions[i];
      add_panel(with_unit(action.name, action.unit), columns_.action(i)).levels = {action.low,
                                                                                   action.high};
    }
  }

  /// All runs of a race have one noise path.
  void add_noise() {
    runs_ = {&session_.selected()};
    figure_.legend = {{session_.selected().colour(view_.theme), "Z′, before the amplitude"}};
    std::erase_if(figure_.marks, [](const Mark& mark) { return mark.kind != Mark::Kind::episode; });
    for (std::size_t i = 0; i < model_.states.size(); ++i) {
      add_panel("noise on " + qt(model_.states[i].name), columns_.noise(i)).levels = {-1, 1};
    }
  }

  void add_margins() {
    constexpr std::array kTitles{"C1 margin: Ĵ hardly rises", "C2 margin: Ĵ stays above L",
                                 "C3 margin: the step lowers Ĵ", "C4 margin: Ĵ keeps its bounds"};
    const auto has = [&](Certificate::Kind kind) {
      return std::ranges::any_of(runs_, [&](const Run* run) { return run->certificate == kind; });
    };
    const Scale scale = view_.logarithmic ? Scale::signed_logarithmic : Scale::linear;
    for (std::size_t i = 0; i < kTitles.size(); ++i) {
      Panel& panel = add_panel(kTitles[i], Columns::margin(i), scale);
      panel.levels = {0};
      if (has(Certificate::Kind::lyapunov)) continue;
      if (!has(Certificate::Kind::fallback)) {
        panel.excuse = "This agent has no certificate.";
      } else if (i < 2) {
        panel.excuse = "It is no part of this agent's certificate.";
      }
    }
  }

  /// Of the selected run alone, since its two curves lie close together.
  void add_promise() {
    const Run& run = session_.selected();
    const In budget = run.history.column(Columns::budget);
    const In way_home = run.history.column(Columns::way_home_cost);
    Numbers room(budget.size());
    std::ranges::transform(budget, way_home, room.begin(), std::minus());
    Curve way = curve_of(run, way_home);
    way.pen.setColor(view_.theme.shield);
    std::erase_if(figure_.legend, [&](const Key& key) { return key.colour != view_.theme.danger; });
    const QString whose = session_.racing() ? " of " + run.label : QString();
    figure_.legend.insert(figure_.legend.begin(), {{run.colour(view_.theme), "budget" + whose},
                                                   {view_.theme.shield, "way home's cost"}});
    const QString excuse = run.shielded ? "" : "This run has no shield. The form can turn it on.";
    figure_.panels.push_back({.title = "budget and way home",
                              .curves = {curve_of(run, budget), way},
                              .levels = {0},
                              .excuse = excuse});
    figure_.panels.push_back({.title = "room: budget − way home",
                              .curves = {curve_of(run, room)},
                              .levels = {0},
                              .excuse = excuse});
    const Pledge* pledge = run.history.pledge_at(session_.clock());
    const auto is_absent = [](double number) { return std::isnan(number); };
    if (pledge && pledge->words.falls_short && std::ranges::all_of(room, is_absent)) {
      figure_.panels.back().excuse = "No cost is promised, so there is no budget.";
    }
  }

  Band band_of(const Run& run) const {
    Band band;
    const In modes = run.history.column(Columns::mode);
    const Buckets rows = buckets(run);
    rows.each([&](std::size_t first, std::size_t count, bool /*begins_episode*/) {
      // A single step of the shield's is worth seeing.
      constexpr auto kShield = static_cast<double>(Mode::shield);
      const bool overruled = std::ranges::count(modes.subspan(first, count), kShield) > 0;
      const double mode = overruled ? kShield : modes[first + count / 2];
      if (std::isnan(mode)) return;
      const QColor colour = run.colour(view_.theme, static_cast<Mode>(mode), session_.racing());
      const double end = rows.clock(std::min(first + count, modes.size() - 1));
      if (!band.spans.empty() && band.spans.back().second == colour) {
        band.spans.back().first.high = end;
      } else {
        band.spans.push_back({{rows.clock(first), end}, colour});
      }
    });
    return band;
  }

  void add_modes() {
    Panel& panel = figure_.panels.emplace_back(Panel{"who acted"});
    for (const Run& run : session_.runs()) panel.bands.push_back(band_of(run));
    for (const Mode mode : {Mode::own, Mode::nominal, Mode::core, Mode::shield}) {
      if (mode == Mode::shield && std::ranges::none_of(runs_, &Run::shielded)) continue;
      panel.keys.push_back({session_.selected().colour(view_.theme, mode, session_.racing()),
                            qt(std::string(mode_name(mode)))});
    }
  }

  Curve learning_curve(const Run& run) const {
    const In costs = run.history.episode_costs();
    const std::size_t size = costs.size() / view_.resolution + 1;
    Curve curve = empty_curve(run);
    curve.dotted = costs.size() <= 60;
    for (std::size_t first = 0; first < costs.size(); first += size) {
      const auto [earlier, later] =
          extremes(costs.subspan(first, std::min(size, costs.size() - first)));
      for (const std::size_t episode : {first + earlier, first + later}) {
        curve.x.push_back(static_cast<double>(episode + 1));
        curve.y.push_back(costs[episode]);
      }
    }
    const double read = figure_.cursor.value_or(0) - 1;
    if (!run.ghost && read >= 0 && read < static_cast<double>(costs.size())) {
      curve.reading = rounded(costs[static_cast<std::size_t>(read)]);
    }
    return curve;
  }

  void add_learning() {
    const double episodes = session_.selected().scenario.episodes;
    figure_.x_title = "episode";
    figure_.x_range = view_.zoom.value_or(Interval{0.5, episodes + 0.5});
    figure_.whole_x = true;
    if (view_.cursor) {
      figure_.cursor = std::clamp(std::round(*view_.cursor), 1.0, episodes);
      figure_.cursor_text = rounded(*figure_.cursor, 9);
    }
    Panel& panel = figure_.panels.emplace_back(Panel{"total cost of each episode"});
    if (std::ranges::all_of(runs_, [](const Run* run) { return run->scenario.episodes == 1; })) {
      panel.excuse = "Set more episodes to see the agent learn.";
      return;
    }
    for (const Run* run : runs_) panel.curves.push_back(learning_curve(*run));
    if (std::ranges::all_of(panel.curves, [](const Curve& curve) { return curve.x.empty(); })) {
      panel.excuse = "Each episode adds a point when it ends.";
    }
  }

  const Session& session_;
  const PageView& view_;
  const ModelInfo& model_;
  Columns columns_;
  std::vector<const Run*> runs_;
  Figure figure_;
};

}  // namespace

Figure make_figure(const Session& session, const PageView& view) {
  return PageMaker(session, view).make();
}

}  // namespace calf::gui
