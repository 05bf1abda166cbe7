option(CALF_WITH_ROS "Build robot-ros if ROS is found" ON)

if(CALF_WITH_ROS)
  find_package(PkgConfig QUIET)
  if(PkgConfig_FOUND)
    pkg_check_modules(ROS QUIET IMPORTED_TARGET roscpp geometry_msgs nav_msgs)
  endif()
endif()

set(note ${CALF_PLUGIN_OUTPUT_DIR}/robot-ros.missing)
if(NOT TARGET PkgConfig::ROS)
  set(remedy "install pkgconf, libroscpp-dev, libgeometry-msgs-dev and libnav-msgs-dev")
  if(NOT CALF_WITH_ROS)
    string(APPEND remedy ", configure with -DCALF_WITH_ROS=ON")
  endif()
  file(WRITE ${note} "this lab was built without ROS; ${remedy}, and build it again\n")
  file(REMOVE ${CALF_PLUGIN_OUTPUT_DIR}/robot-ros.so ${CALF_PLUGIN_OUTPUT_DIR}/robot-ros-bridge)
  return()
endif()
file(REMOVE ${note})

# Only the bridge links ROS. The plugin looks for it in its own folder.
add_executable(robot-ros-bridge bridge.cpp transport_ros1.cpp)
target_link_libraries(robot-ros-bridge PRIVATE PkgConfig::ROS)
# ROS 1's messages use std::allocator::rebind, which C++20 removed.
set_source_files_properties(transport_ros1.cpp PROPERTIES COMPILE_OPTIONS -std=c++17)
set_target_properties(robot-ros-bridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CALF_PLUGIN_OUTPUT_DIR})

calf_add_plugin(robot-ros bridge_process.cpp plugin.cpp)
target_link_libraries(robot-ros PRIVATE calf_environment_parts ${CMAKE_DL_LIBS})
add_dependencies(robot-ros robot-ros-bridge)
