# A library of its own, since the bundled agents link it too.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
add_library(calf_control STATIC linear.cpp scales.cpp)
target_include_directories(calf_control PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(calf_control PUBLIC CalfLab::Plugin PRIVATE Eigen3::Eigen)
target_link_libraries(calf_core PUBLIC calf_control)
