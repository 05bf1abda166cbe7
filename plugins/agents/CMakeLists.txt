find_package(Eigen3 3.4 REQUIRED NO_MODULE)
# Ceres reports at length on optional parts, such as METIS, which read as if they were missing.
set(CMAKE_MESSAGE_LOG_LEVEL NOTICE)
find_package(Ceres 2.1 REQUIRED)

add_library(calf_agent_parts STATIC
  common/actor/actor.cpp
  common/certificate/lyapunov_constraints.cpp
  common/critic/approximator.cpp
  common/critic/imagination.cpp
  common/critic/linear_approximator.cpp
  common/critic/neural_approximator.cpp
  common/known_system.cpp
  common/numerics/ceres_solvers.cpp
  common/numerics/network.cpp
  common/numerics/nonnegative_solver.cpp
  common/options.cpp)
target_link_libraries(calf_agent_parts PUBLIC calf_control PRIVATE Eigen3::Eigen Ceres::ceres)
target_compile_definitions(calf_agent_parts PRIVATE EIGEN_DONT_PARALLELIZE)

foreach(name actor-critic calf-actor-critic calf-fallback calf-sarsa mpc)
  calf_add_plugin(${name} ${name}/plugin.cpp)
  target_link_libraries(${name} PRIVATE calf_agent_parts)
endforeach()

calf_add_plugin(nominal nominal/plugin.cpp)
calf_add_plugin(manual manual/plugin.cpp)
add_subdirectory(policy)
