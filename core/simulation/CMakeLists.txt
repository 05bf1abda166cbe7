find_package(Eigen3 3.4 REQUIRED NO_MODULE)
target_sources(calf_core PRIVATE
  monitor.cpp scenario_actuators.cpp scenario_equilibrium.cpp scenario_family.cpp
  scenario_formulation.cpp scenario_task.cpp simulation.cpp simulation_decision.cpp
  simulation_parts.cpp simulation_successor.cpp target_path.cpp
  simulation_motion.cpp simulation_planned.cpp way_check.cpp)
target_link_libraries(calf_core PRIVATE Eigen3::Eigen)
