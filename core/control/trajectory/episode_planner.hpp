#pragma once

#include "core/control/problem/prediction_error.hpp"
#include "core/control/trajectory/trajectory_search.hpp"

namespace calf {

/// Keeps a plan of a planned task, with an action and feedback for each sample to the episode's
/// end. While the plant obeys the model there is nothing more to do. When it strays, the near part
/// of the plan is optimised again. States here have the added ones.
class EpisodePlanner {
 public:
  /// With a `horizon`, it plans only so many samples ahead, and anew in each.
  explicit EpisodePlanner(const Task& plain, int horizon = 0);

  /// Searches from `state`, for a plan that is home from `deadline` on. Where there is none it
  /// looks for one that is home by the end, and then for one that only keeps the limits.
  void begin(In state, std::int64_t step, std::int64_t deadline,
             TrajectorySearch::Aim aim = TrajectorySearch::Aim::best);
  /// Takes over another's plan and terms.
  void begin_like(const EpisodePlanner& other);
  /// The next `begin` searches again, even from the same state.
  void follow_model() { first_state_ = Vector(); }

  /// Whether the search found a plan that keeps the limits and is home by the end.
  bool has_way() const { return has_way_; }
  /// Otherwise the state or the expression that stands in the way. Empty for an obstacle.
  const std::string& at_fault() const { return at_fault_; }
  bool is_limit_at_fault() const { return is_limit_at_fault_; }

  /// The plan's action, with its feedback.
  Vector action_at(In state, std::int64_t step) const;
  /// Makes the plan fit `state`, within a decision's work.
  void replan(In state, std::int64_t step);
  /// Shows it a step of the plant, from which it learns what margins to keep.
  void observe(In from, In action, std::int64_t step, In to);

  /// As `replan`, for a state that may never come about. `undo` brings the plan back.
  void try_from(In state, std::int64_t step);
  void undo() { plan_.copy(spare_, tried_); }

  Route route(std::int64_t step) const;
  /// Some states of the plan from there on, without the added ones.
  In path(std::int64_t step) const;

  /// The most that one decision may spend on the plan.
  static Work share_of_work(const Task& task);

 private:
  Window window_from(std::size_t first) const;
  void extend_to(std::size_t end);

  std::unique_ptr<ActuatedTask> actuated_;
  const Task& task_;
  std::size_t horizon_;
  Transcription transcription_{task_, Scales(task_)};
  TrajectoryOptimiser optimiser_{transcription_};
  TrajectorySearch search_{transcription_, optimiser_};
  PredictionError error_{task_};
  Trajectory plan_ = transcription_.make_trajectory();
  Trajectory spare_ = plan_;
  Trajectory first_plan_ = plan_;  ///< Kept for an episode that starts alike.
  Vector first_state_;
  std::vector<int> lengths_ = std::vector<int>(transcription_.samples(), 1);
  mutable Numbers path_;

  Vector posed_state_;
  std::size_t posed_step_ = 0;
  std::size_t deadline_ = 0;  ///< As far as it can be kept.
  std::size_t planned_end_ = 0;
  std::size_t refined_at_ = 0;
  Window tried_;
  bool has_way_ = false;
  bool is_limit_at_fault_ = false;
  std::string at_fault_;
};

}  // namespace calf
