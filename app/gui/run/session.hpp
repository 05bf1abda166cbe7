#pragma once

#include <QElapsedTimer>
#include <QObject>
#include <QTimer>

#include "app/gui/run/course.hpp"
#include "app/gui/run/run.hpp"
#include "app/gui/run/worker.hpp"

namespace calf::gui {

/// The race on show: its runs, the ghosts of earlier ones, and the instant that the views show.
class Session : public QObject {
  Q_OBJECT

 public:
  explicit Session(const PluginRegistry& plugins);

  /// Sets up a race of one or more, paused at its start.
  void start(const std::vector<Racer>& racers);

  /// The same after an edit, which carries on playing unless the plant is a real one. In live play
  /// the runs go on from where they are, if the edit allows.
  void follow_edit(const std::vector<Racer>& racers);

  /// Plays a recorded run, and touches no plant. If the file does not fit, nothing changes.
  void replay(const Racer& racer, const std::filesystem::path& trace);

  /// Destroys the simulations, and so stops a real plant for good.
  void shut_down();

  void play();
  void pause();
  void step();
  void step_back();
  void reset();
  void set_speed(double speed);

  /// Live play has no end. It is not for a real plant, nor for a replay.
  void set_live(bool live);
  bool can_be_live() const { return !plant_.real_time && !replaying_; }
  bool live() const { return live_ && can_be_live(); }

  /// Whether the runs have moved on since the last edit. Until then, another would only stall them.
  bool has_taken_edits() const;

  /// As it was at the instant on show, if live play has changed it since.
  const Course* earlier_course() const;

  /// The selected run's task. Where it moves, that is the one which live play had at this clock.
  report::TaskView& view_at(double clock) const;

  /// How far back the trails and the plots reach.
  double memory() const;

  /// Keeps the runs still while the user has hold of something, without pausing them.
  void hold(bool held);

  /// Pauses, and shows an earlier instant.
  void scrub(double clock);

  /// Moves every run's state by `offset`.
  void push(const Numbers& offset);
  void steer(const Numbers& axes);

  /// The job's reply is dropped if the race has been replaced by then.
  void ask(std::size_t run, Worker::Job job);

  void select(std::size_t run);
  void keep_ghosts(bool keep);
  void clear_ghosts();

  const std::vector<Run>& runs() const { return runs_; }
  const std::vector<Run>& ghosts() const { return ghosts_; }
  std::size_t selection() const { return selection_; }
  const Run& selected() const { return runs_[selection_]; }
  const PluginRegistry& plugins() const { return plugins_; }
  const PlantInfo& plant() const { return plant_; }

  bool racing() const { return runs_.size() > 1; }
  bool playing() const { return playing_; }
  bool finished() const { return finished_; }
  bool replaying() const { return replaying_; }
  bool real_time() const { return plant_.real_time && !replaying_; }
  bool steerable() const;
  bool can_push() const;
  double speed() const { return real_time() ? 1 : speed_; }

  /// The instant on show, the latest that is known, and the scenario's last.
  double clock() const { return cursor_.value_or(edge()); }
  double edge() const;
  double end() const;

  /// The instant at which to show the ghosts: their own end, unless the user has scrubbed back.
  double ghost_clock() const { return cursor_.value_or(kInfinity); }

 signals:
  /// The runs, the ghosts or the selection are others now.
  void rearranged();

  /// There is something new to draw. Comes at most once a frame while playing.
  void changed();
  void run_failed(const QString& message);
  void notice(const QString& message);

 private:
  /// What an edit in live play has replaced.
  struct Earlier {
    double until = 0;
    Course course;
    std::shared_ptr<report::TaskView> view;  ///< Null unless the task was a planned one.
  };

  const Earlier* earlier_at(double clock) const;
  Run make_run(const Racer& racer) const;
  PlantInfo plant_of(const Scenario& scenario) const;
  void install(std::vector<Run> runs, std::vector<Lane> lanes, bool replaying);
  bool carry_on(const std::vector<Racer>& racers);
  void pass_on_live();
  void turn_into_ghosts(const Model& next_model);
  void next_frame();
  bool take_in(Worker::Harvest harvest);
  void move_cursor(double clock);
  void pace_worker();
  void announce();

  const PluginRegistry& plugins_;
  std::unique_ptr<Worker> worker_;
  std::vector<Run> runs_;
  std::vector<Run> ghosts_;
  std::vector<Earlier> earlier_;
  PlantInfo plant_;
  std::size_t selection_ = 0;
  std::optional<double> cursor_;  ///< Empty while the views follow the latest sample.
  double speed_ = 1;
  bool playing_ = false;
  bool played_to_end_ = false;
  bool live_ = false;
  bool held_ = false;
  bool finished_ = false;
  bool replaying_ = false;
  bool keep_ghosts_ = false;
  QTimer frames_;
  QElapsedTimer since_frame_;
};

}  // namespace calf::gui
