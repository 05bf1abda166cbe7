option(CALF_WITH_ROS "Build robot-ros and robot-ros2, each if its libraries are found" ON)

add_library(calf_ros_names STATIC EXCLUDE_FROM_ALL names.cpp)

add_library(calf_ros_plugin STATIC EXCLUDE_FROM_ALL bridge_process.cpp ros_plant.cpp ros_plugin.cpp)
target_link_libraries(calf_ros_plugin PUBLIC calf_environment_parts calf_ros_names ${CMAKE_DL_LIBS})

add_library(calf_ros_standstill STATIC EXCLUDE_FROM_ALL standstill.cpp)

add_library(calf_ros_bridge STATIC EXCLUDE_FROM_ALL bridge.cpp robot_link.cpp robot_lock.cpp)
target_link_libraries(calf_ros_bridge PUBLIC calf_ros_names calf_ros_standstill)

# Builds the plugin <name> from plugin.cpp, and <name>-bridge from the given sources.
# Only the bridge links ROS. The plugin looks for it in its own folder.
function(calf_add_ros_robot name)
  file(REMOVE ${CALF_PLUGIN_OUTPUT_DIR}/${name}.missing)
  add_executable(${name}-bridge ${ARGN})
  target_link_libraries(${name}-bridge PRIVATE calf_ros_bridge)
  set_target_properties(${name}-bridge PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CALF_PLUGIN_OUTPUT_DIR})

  calf_add_plugin(${name} plugin.cpp)
  target_link_libraries(${name} PRIVATE calf_ros_plugin)
  add_dependencies(${name} ${name}-bridge)
endfunction()

# Leaves a note in the plugin's place, which the lab shows to whoever asks for it.
function(calf_omit_ros_robot name library packages)
  set(remedy "install ${packages}")
  if(NOT CALF_WITH_ROS)
    string(APPEND remedy ", configure with -DCALF_WITH_ROS=ON")
  endif()
  set(path ${CALF_PLUGIN_OUTPUT_DIR}/${name})
  file(WRITE ${path}.missing "this lab was built without ${library}; ${remedy}, and build it again\n")
  file(REMOVE ${path}.so ${path}-bridge)
endfunction()
