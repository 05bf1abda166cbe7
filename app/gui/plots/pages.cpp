#include "app/gui/plots/pages.hpp"

#include "app/gui/plots/buckets.hpp"
#include "app/gui/plots/guides.hpp"
#include "app/gui/plots/value_axis.hpp"
#include "app/gui/text.hpp"
#include "app/gui/ticks.hpp"

namespace calf::gui {
namespace {

constexpr double kLineWidth = 1.6;
constexpr std::array<Qt::PenStyle, Overlays::kMost> kOverlayLines{Qt::DashLine, Qt::DotLine,
                                                                  Qt::DashDotLine};

/// With enough digits to tell apart what the panel shows, wherever its zero is.
void write_readings(Panel& panel) {
  const auto [low, high] = extent_of(panel);
  const bool has_offset = panel.scale == Scale::linear && (low > 0 || high < 0);
  for (Curve& curve : panel.curves) {
    if (!curve.read) continue;
    const bool far = has_offset && std::abs(*curve.read) >= 100;
    curve.reading = reading_text(*curve.read, far ? high - low : std::abs(*curve.read));
  }
}

/// Over the time since the row before. It is absent at an episode's ends, where an action is
/// missing.
Numbers rates_of(const History& history, std::size_t column) {
  const In values = history.column(column);
  const In times = history.column(Columns::t);
  Numbers rates(values.size(), kAbsent);
  for (std::size_t row = 1; row < rates.size(); ++row) {
    const double seconds = times[row] - times[row - 1];
    if (seconds > 0) rates[row] = (values[row] - values[row - 1]) / seconds;
  }
  return rates;
}

class PageMaker {
 public:
  PageMaker(const Session& session, const PageView& view)
      : session_(session),
        view_(view),
        model_(session.selected().model().info()),
        columns_(session.selected().history.columns()),
        quantities_(quantities_of(session)) {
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
    std::erase_if(figure_.panels, [&](const Panel& panel) {
      return panel.parts.empty() && overlaid_.contains(panel.title);
    });
    std::ranges::for_each(figure_.panels, write_readings);
    return std::move(figure_);
  }

 private:
  void set_time_axis() {
    double latest = 0;
    for (const Run* run : runs_) latest = std::max(latest, run->history.end_clock());
    // The axis grows in leaps, so that it stands still most of the time. A planned task shows its
    // targets and limits to the episode's end.
    double reach =
        session_.selected().task->formulation() ? session_.selected().scenario.duration : 15;
    while (reach < latest) reach *= 2;
    figure_.x_title =
        session_.selected().scenario.episodes > 1 ? "time through the episodes (s)" : "time (s)";
    Interval whole{0, std::min(reach, std::max(latest, session_.end()))};
    if (const double span = session_.memory(); session_.clock() > span) {
      whole.high = std::ceil(session_.clock() / (span / 4)) * (span / 4);
      whole.low = whole.high - span;
    }
    figure_.x_range = view_.zoom.value_or(whole);
    figure_.cursor = view_.cursor;
    const double sample = session_.selected().scenario.sampling_time;
    if (view_.cursor) figure_.cursor_text = seconds_text(*view_.cursor, sample) + " s";
  }

  Buckets buckets(const Run& run) const { return {run.history, figure_.x_range, view_.resolution}; }

  void add_marks() {
    const Run& run = session_.selected();
    for (const double clock : run.history.pushes())
      figure_.marks.push_back({Mark::Kind::push, clock});
    for (const double clock : run.history.edits())
      figure_.marks.push_back({Mark::Kind::edit, clock});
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
    if (!pledge || pledge->promise.deadline >= pledge->end) return;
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
    if (values.empty()) return curve;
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
    if (view_.cursor && !run.ghost && *view_.cursor <= run.history.end_clock()) {
      const double value = values[run.history.row_at(*view_.cursor)];
      if (!std::isnan(value)) curve.read = value;
    }
    return curve;
  }

  /// A few, where there are many.
  QList<QPointF> renewals_of(const Run& run) const {
    QList<QPointF> rings;
    const In counts = run.history.column(Columns::renewals);
    const Buckets rows = buckets(run);
    const double gap = 5 * figure_.x_range.length() / view_.resolution;
    rows.each([&](std::size_t first, std::size_t count, bool /*begins_episode*/) {
      const In within = counts.subspan(first, count);
      const auto rise = std::ranges::upper_bound(within, first == 0 ? 0 : counts[first - 1]);
      if (rise == within.end()) return;
      const std::size_t row = first + (rise - within.begin());
      if (!rings.empty() && rows.clock(row) < rings.back().x() + gap) return;
      rings << QPointF(rows.clock(row), run.history.at(Columns::critic, row));
    });
    return rings;
  }

  /// `column` is the selected run's. A ghost may have had other outputs.
  In values_of(const Run& run, std::size_t column) const {
    if (column < columns_.output(0)) return run.history.column(column);
    const Output& wanted = session_.selected().task->outputs()[column - columns_.output(0)];
    const auto outputs = run.task->outputs();
    const auto own = std::ranges::find(outputs, wanted.name, &Output::name);
    if (own == outputs.end()) return {};
    return run.history.column(run.history.columns().output(own - outputs.begin()));
  }

  void add_curves(Panel& panel, std::size_t column, Qt::PenStyle line) {
    for (const Run* run : runs_) {
      Curve& curve =
          panel.curves.emplace_back(curve_of(*run, values_of(*run, column), panel.scale));
      if (column == Columns::critic && run->certificate && !run->ghost) {
        curve.rings = renewals_of(*run);
      }
      if (line == Qt::SolidLine) continue;
      curve.pen = QPen(curve.pen.color(), 1, line);
      // A heading has no room for every reading of every racer.
      if (run != &session_.selected()) curve.read.reset();
    }
    if (column == Columns::critic) explain_critic(panel);
  }

  void explain_critic(const Panel& panel) {
    if (std::ranges::any_of(panel.curves,
                            [](const Curve& curve) { return !curve.rings.empty(); }) &&
        std::ranges::none_of(figure_.legend, &Key::ring)) {
      figure_.legend.push_back({view_.theme.ink, "new certificate", Qt::NoPen, true});
    }
    if (std::ranges::count(figure_.marks, Mark::Kind::violation, &Mark::kind) == 0) return;
    figure_.note =
        "Each violation begins a new certificate, which rescales Ĵ. So Ĵ may fall smoothly "
        "through violations: the Margins page shows them.";
  }

  std::vector<Quantity> laid_over(const QString& title) const {
    std::vector<Quantity> found;
    for (const QString& name :
         overlaid_.contains(title) ? QStringList() : view_.overlays.on(title)) {
      const auto quantity = std::ranges::find(quantities_, name, &Quantity::name);
      if (quantity != quantities_.end()) found.push_back(*quantity);
    }
    return found;
  }

  Panel& add_panel(const QString& title, std::size_t column, Scale scale = Scale::linear) {
    const std::vector<Quantity> others = laid_over(title);
    if (scale == Scale::logarithmic && std::ranges::any_of(others, &Quantity::is_signed)) {
      scale = Scale::linear;
    }
    Panel& panel = figure_.panels.emplace_back(Panel{title, scale});
    add_curves(panel, column, Qt::SolidLine);
    if (!others.empty()) panel.parts.push_back({view_.theme.ink, title, Qt::SolidLine});
    for (std::size_t i = 0; i < others.size(); ++i) {
      add_curves(panel, others[i].column, kOverlayLines[i]);
      panel.parts.push_back({view_.theme.ink, others[i].name, kOverlayLines[i]});
      overlaid_ << others[i].name;
    }
    return panel;
  }

  void add_overview() {
    const Scale decades = view_.logarithmic ? Scale::logarithmic : Scale::linear;
    for (const std::size_t column : {Columns::critic, Columns::lyapunov, Columns::running_cost,
                                     Columns::total_cost, Columns::prediction_error}) {
      const auto quantity = std::ranges::find(quantities_, column, &Quantity::column);
      if (quantity == quantities_.end()) continue;
      const bool is_cost = column == Columns::running_cost || column == Columns::total_cost;
      add_panel(quantity->name, column, is_cost ? Scale::linear : decades);
    }
    add_outputs();
  }

  Guides guides() const {
    return {session_, view_.theme, figure_.x_range, view_.resolution, view_.cursor};
  }

  /// On a planned task the lines may move, and could be taken for a run's.
  void explain_guides() {
    if (!session_.selected().task->formulation()) return;
    const auto any = [&](const std::vector<double> Panel::*levels, const QColor& colour) {
      const auto is_guide = [&](const Curve& curve) { return curve.pen.color() == colour; };
      return std::ranges::any_of(figure_.panels, [&](const Panel& panel) {
        return !(panel.*levels).empty() || std::ranges::any_of(panel.curves, is_guide);
      });
    };
    const Theme& theme = view_.theme;
    if (any(&Panel::levels, theme.soft_ink))
      figure_.legend.push_back({theme.soft_ink, "target", Qt::DashLine});
    if (any(&Panel::limits, theme.danger))
      figure_.legend.push_back({theme.danger, "limit", Qt::SolidLine});
  }

  void add_outputs() {
    const auto outputs = session_.selected().task->outputs();
    if (outputs.empty()) return;
    const Guides lines = guides();
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (outputs[i].state) continue;
      lines.add_to_output(add_panel(qt(outputs[i].name), columns_.output(i)), i);
    }
    explain_guides();
  }

  void add_states() {
    const Guides lines = guides();
    for (std::size_t i = 0; i < model_.states.size(); ++i) {
      Panel& panel =
          add_panel(with_unit(model_.states[i].name, model_.states[i].unit), Columns::state(i));
      lines.add_to_state(panel, i);
    }
    explain_guides();
  }

  void add_actions() {
    for (std::size_t i = 0; i < model_.actions.size(); ++i) {
      const ActionVariable& action = model_.actions[i];
      add_panel(with_unit(action.name, action.unit), columns_.action(i)).levels = {action.low,
                                                                                   action.high};
    }
    const auto rates = session_.selected().task->action_rates();
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (rates[i].most < kInfinity) add_rate(i, rates[i].most);
    }
  }

  void add_rate(std::size_t action, double most) {
    const ActionVariable& variable = model_.actions[action];
    const std::string unit = (variable.unit.empty() ? "1" : variable.unit) + "/s";
    Panel& panel = figure_.panels.emplace_back(
        Panel{.title = with_unit("rate of " + variable.name, unit), .levels = {-most, most}});
    for (const Run* run : runs_) {
      panel.curves.push_back(curve_of(*run, rates_of(run->history, columns_.action(action))));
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
    if (session_.selected().task->formulation() && !has(Certificate::Kind::lyapunov) &&
        !has(Certificate::Kind::fallback)) {
      figure_.panels.push_back({.title = "margins",
                                .excuse = "This task is planned to its end, so there is no "
                                          "certificate. The Promise page shows what is kept."});
      return;
    }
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
  std::vector<Quantity> quantities_;
  QStringList overlaid_;  ///< These need no plot of their own on this page.
  std::vector<const Run*> runs_;
  Figure figure_;
};

}  // namespace

Figure make_figure(const Session& session, const PageView& view) {
  return PageMaker(session, view).make();
}

}  // namespace calf::gui
