#include "app/gui/scene/scene_panel.hpp"

#include <QBoxLayout>
#include <QMenu>
#include <QStandardItemModel>

#include "app/gui/scene/brief_note.hpp"
#include "app/gui/scene/course_menu.hpp"
#include "app/gui/scene/promise_bar.hpp"
#include "app/gui/scene/scene_view.hpp"

namespace calf::gui {
namespace {

QString one_paragraph(const QString& text) {
  constexpr int kLetters = 5000;
  return text.left(kLetters).simplified();
}

QString prompt_for(const Session& session) {
  if (session.replaying()) return "Replaying a recorded run";
  if (session.playing() && session.steerable()) return "Drive with the arrow keys";
  if (session.playing()) return session.live() ? "Drags and edits act at once" : "";
  if (session.finished()) return "Click a plot to go back in time";
  if (session.real_time()) return "Run moves the real system";
  return session.edge() == 0 ? "Press Space to run" : "Paused";
}

}  // namespace

ScenePanel::ScenePanel(Session& session)
    : session_(session),
      name_(new BriefNote(&Theme::ink)),
      description_(new BriefNote),
      failure_(new BriefNote(&Theme::danger)),
      promise_(new PromiseBar(session)),
      prompt_(new Note),
      view_(new SceneView(session)),
      course_menu_(new CourseMenu(*view_)),
      heat_(new QComboBox),
      space_(new QComboBox) {
  embolden(*name_, 1.25);
  description_->setObjectName("description");
  failure_->setObjectName("failure");
  failure_->setTextInteractionFlags(Qt::TextSelectableByMouse);
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins(4, 4, 0, 0);
  layout->setSpacing(4);
  layout->addWidget(name_);
  layout->addWidget(description_);
  layout->addWidget(failure_);
  layout->addWidget(promise_);
  layout->addWidget(view_, 1);
  layout->addLayout(make_controls());
  connect(&session, &Session::rearranged, this, &ScenePanel::take_new_runs);
  connect(&session, &Session::changed, this, &ScenePanel::prompt);
  connect(&session, &Session::run_failed, this,
          [this](const QString& message) { failure_->say(one_paragraph(message)); });
}

QLayout* ScenePanel::make_controls() {
  heat_->setObjectName("heat");
  heat_->setAccessibleName("Heat map");
  heat_->setToolTip(tip_text("Map a function over the floor, with the other states as they are."));
  heat_->addItems({"No heat map", "Map the critic", "Map L"});
  connect(heat_, &QComboBox::currentIndexChanged, this,
          [this](int index) { view_->heat_map().show(static_cast<HeatMap::Kind>(index)); });
  space_->setObjectName("space");
  space_->setAccessibleName("View");
  space_->setToolTip(tip_text("Show the model's drawing, or a plot of its first states."));
  space_->addItems({"Drawing", "States"});
  connect(space_, &QComboBox::currentIndexChanged, this, [this](int index) {
    view_->prefer_drawing(index == 0);
    take_new_runs();
  });
  // A click leaves the keys with the scene, so that Space still runs and the arrows still drive.
  for (QComboBox* list : {heat_, space_}) list->setFocusPolicy(Qt::TabFocus);
  auto* fit = new QToolButton;
  fit->setObjectName("fit");
  fit->setText("Fit");
  fit->setToolTip(tip_text("Show everything (Ctrl+0, or a double click)"));
  connect(fit, &QToolButton::clicked, view_, &SceneView::fit);
  auto* add = new QToolButton;
  add->setText("Add");
  add->setToolTip(
      tip_text("Add an obstacle or a cost zone. A right click adds one where you point."));
  add->setPopupMode(QToolButton::InstantPopup);
  add->setMenu(new QMenu(add));
  add->menu()->addActions(adding_actions());
  prompt_->setWordWrap(false);
  prompt_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  auto* row = new QHBoxLayout;
  row->addWidget(space_);
  row->addWidget(heat_);
  row->addWidget(fit);
  row->addWidget(add);
  row->addWidget(prompt_, 1);
  return row;
}

const QList<QAction*>& ScenePanel::adding_actions() const {
  return course_menu_->actions();
}

void ScenePanel::describe(const Scenario& scenario) {
  name_->say(one_paragraph(qt(scenario.name)));
  description_->say(one_paragraph(qt(scenario.description)));
}

/// Words must not crowd out the scene.
void ScenePanel::resizeEvent(QResizeEvent* /*event*/) {
  const int lines = std::clamp(height() / fontMetrics().height() / 7 - 2, 1, 6);
  description_->set_most_lines(lines);
  failure_->set_most_lines(lines + 1);
  promise_->set_most_lines(lines + 1);
}

void ScenePanel::take_new_runs() {
  const Run& run = session_.selected();
  const auto offer = [&](HeatMap::Kind kind, bool possible) {
    static_cast<QStandardItemModel*>(heat_->model())
        ->item(static_cast<int>(kind))
        ->setEnabled(possible);
  };
  offer(HeatMap::Kind::critic, run.has_critic);
  offer(HeatMap::Kind::lyapunov, run.task->lyapunov_function() != nullptr);
  course_menu_->refresh();
  heat_->setEnabled(view_->scene().space.has_floor() &&
                    (run.has_critic || run.task->lyapunov_function()));
  space_->setVisible(Space(run.model(), true).drawing() != nullptr);
  const auto failed = [](const Run& one) { return !one.history.failure().empty(); };
  if (std::ranges::none_of(session_.runs(), failed)) failure_->say({});
}

void ScenePanel::prompt() {
  prompt_->setText(prompt_for(session_));
}

}  // namespace calf::gui
