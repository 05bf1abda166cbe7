add_library(calf_environment_parts STATIC
  common/integrator_law.cpp common/obstacles.cpp common/robot_model.cpp common/robot_parameters.cpp)
target_link_libraries(calf_environment_parts PUBLIC CalfLab::Plugin)

foreach(name robot nonholonomic-integrator)
  calf_add_plugin(${name} ${name}/plugin.cpp)
  target_link_libraries(${name} PRIVATE calf_environment_parts)
endforeach()

add_subdirectory(robot-box2d)
add_subdirectory(robot-ros-common)
add_subdirectory(robot-ros)
add_subdirectory(robot-ros2)
