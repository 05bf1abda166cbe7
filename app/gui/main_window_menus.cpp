#include <QActionGroup>
#include <QApplication>
#include <QDockWidget>
#include <QMenuBar>
#include <QSettings>

#include "app/gui/dialogs.hpp"
#include "app/gui/edit/scenario_form.hpp"
#include "app/gui/export_commands.hpp"
#include "app/gui/main_window.hpp"
#include "app/gui/plots/plot_panel.hpp"
#include "app/gui/scene/scene_panel.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/studies/study_dock.hpp"
#include "app/gui/text.hpp"
#include "app/gui/transport.hpp"
#include "core/checks/guarantee.hpp"

namespace calf::gui {
namespace {

constexpr const char* kAppearanceSetting = "appearance";
constexpr double kZoomStep = 1.4;

}  // namespace

void MainWindow::make_menus() {
  QMenu& file = *menuBar()->addMenu("&File");
  files_->add_to(file);
  file.addSeparator();
  exports_->add_to(file);
  file.addSeparator();
  file.addAction("&Quit", QKeySequence("Ctrl+Q"), this, &QWidget::close);

  make_edit_menu(*menuBar()->addMenu("&Edit"));
  make_run_menu(*menuBar()->addMenu("&Run"));
  QMenu& study = *menuBar()->addMenu("&Study");
  studies_ = new StudyDock(*this, *plots_dock_, study);
  connect(form_, &ScenarioForm::study_wanted, study.actions().front(), &QAction::trigger);
  study.addSeparator();
  study.addAction("S&weep the Field…", Qt::Key_F4, this, [this] {
    if (!form_->sweep_focused_field()) tell("Go to the field of the form that you want to sweep.");
  });
  make_view_menu(*menuBar()->addMenu("&View"));

  QMenu& help = *menuBar()->addMenu("&Help");
  help.addAction("&Mouse and Keys", Qt::Key_F1, this, [this] { show_controls(this); });
  help.addAction("&Plugins", this, [this] { show_plugins(this, editor_.plugins()); });
  help.addAction("&About CALF Lab", this, [this] { show_about(this); });
}

void MainWindow::make_edit_menu(QMenu& menu) {
  QAction* undo = editor_.history().createUndoAction(this, "&Undo");
  QAction* redo = editor_.history().createRedoAction(this, "&Redo");
  undo->setShortcut(QKeySequence::Undo);
  redo->setShortcuts({QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")});
  menu.addActions({undo, redo});
  menu.addSeparator();
  menu.addActions({add_racer_, remove_racer_});
  menu.addSeparator();
  menu.addActions(scene_->adding_actions());
}

void MainWindow::make_run_menu(QMenu& menu) {
  transport_->add_to(menu);
  menu.addSeparator();
  QAction* push =
      menu.addAction("P&ush Aside", Qt::Key_F7, &scene_->view(), &SceneView::push_aside);
  connect(&session_, &Session::changed, push,
          [this, push] { push->setEnabled(session_.can_push()); });
  menu.addAction("Select the &Next Agent", Qt::Key_F8, this,
                 [this] { session_.select((session_.selection() + 1) % session_.runs().size()); });
  menu.addSeparator();
  QAction* leave =
      menu.addAction("Lea&ve the Replay", this, [this] { session_.start(editor_.racers()); });
  connect(&session_, &Session::rearranged, leave,
          [this, leave] { leave->setEnabled(session_.replaying()); });
  menu.addAction("The &Theorem's Bounds…", this, [this] {
    const Run& run = session_.selected();
    attempt(this, "The bounds cannot be worked out.", [&] {
      show_text(this, "The Theorem's Bounds for " + run.label,
                qt(guarantee_text(run.scenario, editor_.plugins())));
    });
  });
}

void MainWindow::make_view_menu(QMenu& menu) {
  SceneView* view = &scene_->view();
  const auto zoom = [this, view](double factor) {
    plots_->isAncestorOf(QApplication::focusWidget()) ? plots_->zoom(factor) : view->zoom(factor);
  };
  menu.addAction("Zoom &In", this, [zoom] { zoom(kZoomStep); })
      ->setShortcuts({QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")});
  menu.addAction("Zoom &Out", QKeySequence("Ctrl+-"), this, [zoom] { zoom(1 / kZoomStep); });
  menu.addAction("&Fit", QKeySequence("Ctrl+0"), this, [this, view] {
    view->fit();
    plots_->fit();
  });
  menu.addSeparator();
  QAction* by_mode =
      menu.addAction("&Colour a Race by Who Acted", view, &SceneView::colour_trails_by_mode);
  by_mode->setCheckable(true);
  menu.addAction(plots_->logarithmic_action());
  QMenu* overlays = menu.addMenu("O&verlay on");
  connect(overlays, &QMenu::aboutToShow, this, [this, overlays] {
    qDeleteAll(overlays->findChildren<QMenu*>(Qt::FindDirectChildrenOnly));
    plots_->offer_overlays(*overlays);
  });
  QMenu& pages = *menu.addMenu("&Page of Plots");
  for (int i = 0; i < static_cast<int>(kPageNames.size()); ++i) {
    pages.addAction(kPageNames[i], QKeySequence(QString("Ctrl+%1").arg(i + 1)), this, [this, i] {
      plots_dock_->show();
      plots_dock_->raise();
      plots_->show_page(static_cast<Page>(i));
    });
  }
  connect(plots_, &PlotPanel::menu_wanted, this, [this](QPoint where, std::size_t panel) {
    QMenu choices(this);
    plots_->offer_overlays(*choices.addMenu("&Overlay"), panel);
    choices.addAction("Export This &Plot…", this, [&] { exports_->export_plots(panel); });
    choices.addAction("Export the P&age…", this, [&] { exports_->export_plots(std::nullopt); });
    choices.addAction(plots_->logarithmic_action());
    choices.addAction("&Fit", plots_, &PlotPanel::fit);
    choices.exec(where);
  });
  view->addAction("&Export the Scene…", exports_, &ExportCommands::export_scene);
  view->addAction(by_mode);

  menu.addSeparator();
  menu.addAction("Go to the &Scene", Qt::Key_F2, view, qOverload<>(&QWidget::setFocus));
  for (const QDockWidget* dock : {form_dock_, plots_dock_, table_dock_}) {
    menu.addAction(dock->toggleViewAction());
  }
  menu.addAction("&Reset the Layout", this, &MainWindow::reset_layout);
  make_appearance_menu(*menu.addMenu("&Appearance"));
}

void MainWindow::make_appearance_menu(QMenu& menu) {
  const QString chosen = QSettings().value(kAppearanceSetting, "System").toString();
  auto* group = new QActionGroup(this);
  for (const auto& [name, appearance] :
       {std::pair("System", Appearance::system), std::pair("Light", Appearance::light),
        std::pair("Dark", Appearance::dark)}) {
    QAction* action =
        menu.addAction(QString("&") + name, this, [name = name, appearance = appearance] {
          set_appearance(appearance);
          QSettings().setValue(kAppearanceSetting, name);
        });
    action->setCheckable(true);
    action->setChecked(chosen == name);
    group->addAction(action);
    if (chosen == name) set_appearance(appearance);
  }
}

}  // namespace calf::gui
