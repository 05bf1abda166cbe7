# A library of its own, since the bundled agents link it too.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
add_library(calf_control STATIC
  keeper.cpp
  learning/contest.cpp
  learning/evidence.cpp
  learning/learned_model.cpp
  learning/model_learner.cpp
  learning/noise_floor.cpp
  learning/parameter_fit.cpp
  learning/terms.cpp
  linear.cpp
  motion.cpp
  obstacles/agility.cpp
  obstacles/convex.cpp
  obstacles/surroundings.cpp
  pace.cpp
  planning/fenced_step.cpp
  planning/objective.cpp
  planning/obstacle_fence.cpp
  planning/plan_solver.cpp
  planning/planner.cpp
  planning/planning_task.cpp
  planning/riccati.cpp
  planning/scout.cpp
  planning/search.cpp
  planning/stage_motion.cpp
  routing/floor_map.cpp
  routing/lattice.cpp
  routing/router.cpp
  scales.cpp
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
  learning/evidence.cpp motion.cpp planning/riccati.cpp planning/stage_motion.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
