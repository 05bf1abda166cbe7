#include "app/gui/transport.hpp"

#include <QMenu>
#include <QProxyStyle>
#include <QSlider>

#include "app/gui/edit/inputs.hpp"

namespace calf::gui {
namespace {

constexpr std::array kSpeeds{0.001, 0.01, 0.1,  0.25,  0.5,    1.0,      2.0,
                             5.0,   10.0, 30.0, 100.0, 1000.0, kInfinity};
constexpr int kRealTime = 5;
constexpr int kFirstSpeed = 6;
constexpr int kScrubberSteps = 100'000;

/// The chosen speed, unless at this sampling time it would look frozen or be over at once.
int watchable_speed(int chosen, double sampling_time) {
  constexpr double kUsualRate = 40;  // Samples a second.
  constexpr double kMostFactor = 20;
  const auto distance = [&](double speed) {
    return std::abs(std::log(speed / sampling_time / kUsualRate));
  };
  if (kSpeeds[chosen] == kInfinity || distance(kSpeeds[chosen]) <= std::log(kMostFactor))
    return chosen;
  return static_cast<int>(std::ranges::min_element(kSpeeds, {}, distance) - kSpeeds.begin());
}

/// A click on the groove goes straight there.
class JumpingStyle : public QProxyStyle {
 public:
  int styleHint(StyleHint hint, const QStyleOption* option, const QWidget* widget,
                QStyleHintReturn* result) const override {
    if (hint == SH_Slider_AbsoluteSetButtons) return Qt::LeftButton;
    return QProxyStyle::styleHint(hint, option, widget, result);
  }
};

QAction* make_action(QObject* parent, const QString& text, const QKeySequence& keys,
                     const QString& tip) {
  auto* action = new QAction(text, parent);
  action->setObjectName(action->iconText());
  action->setShortcut(keys);
  action->setToolTip(tip_text(tip + " (" + keys.toString(QKeySequence::NativeText) + ")"));
  return action;
}

QString time_text(const Session& session) {
  const Run& run = session.selected();
  const auto at = [&](Columns::Fixed column) {
    return run.history.empty() ? 0 : run.history.at(column, run.history.row_at(session.clock()));
  };
  const double t = run.scenario.episodes > 1 ? at(Columns::t) : session.clock();
  QString text = seconds_text(t, run.scenario.sampling_time);
  const bool endless = session.live() || t > run.scenario.duration || !run.history.edits().empty();
  text += endless ? " s" : " of " + rounded(run.scenario.duration, 9) + " s";
  if (run.scenario.episodes == 1) return text;
  return QString("episode %1 of %2,  %3")
      .arg(rounded(at(Columns::episode) + 1, 9))
      .arg(run.scenario.episodes)
      .arg(text);
}

}  // namespace

Transport::Transport(Session& session, std::function<bool()> ready)
    : QToolBar("Time"),
      session_(session),
      ready_(std::move(ready)),
      run_(make_action(this, "&Run", Qt::Key_F5, "Run or pause. Space does the same")),
      step_(make_action(this, "&Step", Qt::Key_F6, "Go on by one sample")),
      step_back_(make_action(this, "Step &Back", QKeySequence("Shift+F6"), "Go back one sample")),
      reset_(make_action(this, "R&eset", QKeySequence("Ctrl+R"), "Go back to the start")),
      live_(make_action(this, "L&ive Play", Qt::Key_F9,
                        "Run without end. An edit or a drag then acts at once, and the agents keep "
                        "what they have learned. Not for a real robot")),
      ghosts_(make_action(this, "Keep &Ghosts", QKeySequence("Ctrl+G"),
                          "Keep earlier runs in the scene, the plots and the table")),
      speeds_(new QComboBox),
      scrubber_(new QSlider(Qt::Horizontal)),
      time_(new QLabel),
      chosen_speed_(kFirstSpeed) {
  setObjectName("time");
  setMovable(false);
  toggleViewAction()->setVisible(false);
  setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
  setIconSize({16, 16});
  run_->setIcon(symbol_icon(Symbol::run));
  step_->setIcon(symbol_icon(Symbol::step));
  reset_->setIcon(symbol_icon(Symbol::reset));
  ghosts_->setIcon(chip_icon(Qt::gray, true));
  ghosts_->setCheckable(true);
  live_->setIcon(symbol_icon(Symbol::endless));
  live_->setCheckable(true);
  addActions({run_, step_, reset_, live_});
  auto* run_button = static_cast<QToolButton*>(widgetForAction(run_));
  run_button->setAutoRaise(false);
  embolden(*run_button);
  run_button->setMinimumWidth(run_button->fontMetrics().horizontalAdvance("Pause") + 42);
  addSeparator();
  add_speeds();
  add_scrubber();
  addSeparator();
  addAction(ghosts_);

  connect(run_, &QAction::triggered, this, &Transport::toggle);
  connect(step_, &QAction::triggered, this, [this] {
    if (ready_()) session_.step();
  });
  connect(step_back_, &QAction::triggered, &session, &Session::step_back);
  connect(reset_, &QAction::triggered, &session, &Session::reset);
  connect(live_, &QAction::triggered, this, &Transport::set_live);
  connect(ghosts_, &QAction::toggled, &session, &Session::keep_ghosts);
  connect(&session, &Session::rearranged, this, &Transport::take_new_runs);
  connect(&session, &Session::changed, this, &Transport::refresh);
}

void Transport::add_speeds() {
  speeds_->setObjectName("speed");
  speeds_->setAccessibleName("Speed");
  speeds_->setToolTip(tip_text("Simulated time against real time"));
  speeds_->setFocusPolicy(Qt::TabFocus);
  for (const double speed : kSpeeds) {
    speeds_->addItem(std::isfinite(speed) ? rounded(speed) + "×" : "fastest");
  }
  connect(speeds_, &QComboBox::activated, this,
          [this](int index) { change_speed(index - chosen_speed_); });
  addWidget(speeds_);
}

void Transport::add_scrubber() {
  auto* style = new JumpingStyle;
  style->setParent(this);
  scrubber_->setStyle(style);
  scrubber_->setObjectName("scrubber");
  scrubber_->setAccessibleName("Instant on show");
  scrubber_->setRange(0, kScrubberSteps);
  scrubber_->setSingleStep(kScrubberSteps / 200);
  scrubber_->setPageStep(kScrubberSteps / 10);
  connect(scrubber_, &QSlider::valueChanged, this,
          [this](int value) { session_.scrub(session_.end() * value / kScrubberSteps); });
  auto* gap = new QWidget;
  gap->setFixedWidth(8);
  addWidget(gap);
  addWidget(scrubber_);
  time_->setObjectName("clock");
  time_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  time_->setContentsMargins(6, 0, 6, 0);
  addWidget(time_);
}

void Transport::add_to(QMenu& menu) {
  menu.addActions({run_, step_, step_back_, reset_, live_});
  menu.addSeparator();
  menu.addAction("&Faster", QKeySequence("Ctrl+Up"), this, [this] { change_speed(1); });
  menu.addAction("S&lower", QKeySequence("Ctrl+Down"), this, [this] { change_speed(-1); });
  menu.addSeparator();
  menu.addAction(ghosts_);
  menu.addAction("&Clear Ghosts", &session_, &Session::clear_ghosts);
}

void Transport::toggle() {
  if (session_.playing()) return session_.pause();
  if (!ready_()) return;
  session_.play();
  emit started();
}

void Transport::set_live(bool live) {
  session_.set_live(live);
  if (session_.live() && !session_.playing()) toggle();
}

void Transport::change_speed(int by) {
  if (session_.real_time()) return;
  chosen_speed_ = std::clamp(chosen_speed_ + by, 0, static_cast<int>(kSpeeds.size()) - 1);
  speeds_->setCurrentIndex(chosen_speed_);
  session_.set_speed(kSpeeds[chosen_speed_]);
}

void Transport::take_new_runs() {
  const double sampling_time = session_.selected().scenario.sampling_time;
  if (std::exchange(sampling_time_, sampling_time) != sampling_time)
    chosen_speed_ = watchable_speed(chosen_speed_, sampling_time);
  // Nobody can drive faster than real time.
  const bool steerable = session_.steerable();
  if (steerable && !was_steerable_) chosen_speed_ = std::min(chosen_speed_, kRealTime);
  was_steerable_ = steerable;
  live_->setEnabled(session_.can_be_live());
  speeds_->setEnabled(!session_.real_time());
  speeds_->setCurrentIndex(kRealTime);
  time_->setMinimumWidth(0);
  change_speed(0);
}

void Transport::refresh() {
  const QString text = session_.playing() ? "&Pause" : "&Run";
  if (run_->text() != text) {
    run_->setText(text);
    run_->setIcon(symbol_icon(session_.playing() ? Symbol::pause : Symbol::run));
  }
  live_->setChecked(session_.live());
  step_->setEnabled(!session_.finished() || session_.clock() < session_.edge());
  step_back_->setEnabled(session_.clock() > 0);
  const QSignalBlocker silence(scrubber_);
  scrubber_->setValue(qRound(kScrubberSteps * session_.clock() / session_.end()));
  time_->setText(time_text(session_));
  // The label only grows, so that the scrubber stays where it is.
  const int width = time_->sizeHint().width();
  if (width > time_->minimumWidth()) time_->setMinimumWidth(width + 16);
}

}  // namespace calf::gui
