# A library of its own, since the bundled agents link it too.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
add_library(calf_control STATIC
  analysis/agility.cpp
  analysis/planning_task.cpp
  analysis/stage_motion.cpp
  analysis/time_scales.cpp
  learning/validation.cpp
  learning/regression.cpp
  learning/learned_model.cpp
  learning/model_learner.cpp
  learning/noise_floor.cpp
  learning/parameter_fit.cpp
  learning/terms.cpp
  obstacles/convex.cpp
  obstacles/surroundings.cpp
  planning/initial_guess.cpp
  planning/interior_point.cpp
  planning/objective.cpp
  planning/plan_solver.cpp
  planning/planner.cpp
  planning/riccati.cpp
  planning/search.cpp
  planning/soft_obstacles.cpp
  problem/actuated.cpp
  problem/actuators.cpp
  problem/constraints.cpp
  problem/equilibrium.cpp
  problem/free_states.cpp
  problem/linear.cpp
  problem/motion.cpp
  problem/policy_trials.cpp
  problem/problem.cpp
  problem/scales.cpp
  problem/stiction.cpp
  problem/terminal_controller.cpp
  proposers/backup_planner.cpp
  proposers/planned_proposers.cpp
  proposers/proposers.cpp
  proposers/regulation_proposers.cpp
  proposers/sampled_set.cpp
  routing/floor_map.cpp
  routing/lattice.cpp
  routing/router.cpp
  shield/shield.cpp
  shield/tightening.cpp
  trajectory/episode_planner.cpp
  trajectory/guesses.cpp
  trajectory/local_model.cpp
  trajectory/newton_step.cpp
  trajectory/openings.cpp
  trajectory/optimiser.cpp
  trajectory/trajectory_search.cpp
  trajectory/transcription.cpp
  trajectory/transcription_sizes.cpp
  verify/invariant_set.cpp
  verify/sample_enclosure.cpp
  verify/verifier.cpp)
target_include_directories(calf_control PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(calf_control PUBLIC CalfLab::Plugin PRIVATE Eigen3::Eigen)
target_link_libraries(calf_core PUBLIC calf_control)

# Only -O3 unrolls and vectorizes their loops.
set_source_files_properties(
  learning/regression.cpp problem/motion.cpp planning/riccati.cpp analysis/stage_motion.cpp
  trajectory/newton_step.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
