find_path(CALF_DDS_HEADERS dds/dds.h)
find_library(CALF_DDS_LIBRARY ddsc)
find_program(CALF_DDS_IDLC idlc)
if(NOT (CALF_WITH_ROS AND CALF_DDS_HEADERS AND CALF_DDS_LIBRARY AND CALF_DDS_IDLC))
  calf_omit_ros_robot(robot-ros2 "Cyclone DDS" "cyclonedds-dev and cyclonedds-tools")
  return()
endif()

# Generated while configuring, since the lint builds nothing. Without type information (-t), topics
# match by their types' names, which every vendor's DDS understands.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(idl ${CMAKE_CURRENT_SOURCE_DIR}/messages.idl)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${idl})
if(${idl} IS_NEWER_THAN ${generated}/messages.c OR ${CALF_DDS_IDLC} IS_NEWER_THAN ${generated}/messages.c)
  file(MAKE_DIRECTORY ${generated})
  execute_process(COMMAND ${CALF_DDS_IDLC} -t -x final -f case-sensitive ${idl}
                  WORKING_DIRECTORY ${generated} COMMAND_ERROR_IS_FATAL ANY)
endif()
# It holds tables alone, so it passes for C++ and the build needs no second compiler.
set_source_files_properties(${generated}/messages.c PROPERTIES
  LANGUAGE CXX COMPILE_OPTIONS -w COMPILE_DEFINITIONS _Alignof=alignof)

add_library(calf_ros2_parts STATIC discovery_settings.cpp node_list.cpp)
target_link_libraries(calf_ros2_parts PUBLIC calf_ros_names)

calf_add_ros_robot(robot-ros2 graph.cpp participant.cpp transport.cpp ${generated}/messages.c)
target_include_directories(robot-ros2-bridge SYSTEM PRIVATE ${generated} ${CALF_DDS_HEADERS})
target_link_libraries(robot-ros2-bridge PRIVATE calf_ros2_parts ${CALF_DDS_LIBRARY})
