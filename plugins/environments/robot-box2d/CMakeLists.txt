find_package(box2d 2.4 REQUIRED)
calf_add_plugin(robot-box2d plugin.cpp rigid_body.cpp)
target_link_libraries(robot-box2d PRIVATE calf_control calf_environment_parts box2d::box2d)
