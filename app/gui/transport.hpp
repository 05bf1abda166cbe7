#pragma once

#include <QToolBar>

#include "app/gui/run/session.hpp"

class QComboBox;
class QLabel;
class QSlider;

namespace calf::gui {

/// The controls of time: run, pause, step, reset, the speed and the scrubber.
class Transport : public QToolBar {
  Q_OBJECT

 public:
  /// `ready` is asked before anything starts to run.
  Transport(Session& session, std::function<bool()> ready);

  void add_to(QMenu& menu);
  void toggle();

 signals:
  void started();

 private:
  void add_speeds();
  void add_scrubber();
  void set_live(bool live);
  void change_speed(int by);
  void take_new_runs();
  void refresh();

  Session& session_;
  std::function<bool()> ready_;
  QAction* run_;
  QAction* step_;
  QAction* step_back_;
  QAction* reset_;
  QAction* live_;
  QAction* ghosts_;
  QComboBox* speeds_;
  QSlider* scrubber_;
  QLabel* time_;
  int chosen_speed_;
  bool was_steerable_ = false;
  double sampling_time_ = 0;
};

}  // namespace calf::gui
