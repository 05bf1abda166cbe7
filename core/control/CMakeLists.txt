# A library of its own, since the bundled agents link it too.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
add_library(calf_control STATIC
  problem/terminal_controller.cpp
  learning/contest.cpp
  learning/evidence.cpp
  learning/learned_model.cpp
  learning/model_learner.cpp
  learning/noise_floor.cpp
  learning/parameter_fit.cpp
  learning/terms.cpp
  problem/linear.cpp
  problem/motion.cpp
  analysis/agility.cpp
  obstacles/convex.cpp
  obstacles/surroundings.cpp
  analysis/time_scales.cpp
  planning/interior_point.cpp
  planning/objective.cpp
  planning/soft_obstacles.cpp
  planning/plan_solver.cpp
  planning/planner.cpp
  analysis/planning_task.cpp
  planning/riccati.cpp
  planning/initial_guess.cpp
  planning/search.cpp
  analysis/stage_motion.cpp
  routing/floor_map.cpp
  routing/lattice.cpp
  routing/router.cpp
  problem/scales.cpp
  shield/brake.cpp
  shield/ground.cpp
  shield/pathfinder.cpp
  shield/reserve.cpp
  shield/shield.cpp
  shield/walker.cpp)
target_include_directories(calf_control PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(calf_control PUBLIC CalfLab::Plugin PRIVATE Eigen3::Eigen)
target_link_libraries(calf_core PUBLIC calf_control)

# Only -O3 unrolls and vectorizes their loops.
set_source_files_properties(
  learning/evidence.cpp problem/motion.cpp planning/riccati.cpp analysis/stage_motion.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
