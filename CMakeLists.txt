cmake_minimum_required(VERSION 3.22)
project(CalfLab VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A laboratory for online reinforcement learning that is guaranteed to stabilize")

option(CALF_WERROR "Treat compiler warnings as errors" OFF)
option(CALF_BUILD_TESTS "Build the tests" ON)
option(CALF_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(CALF_BUILD_PYTHON "Build the Python package" OFF)
option(CALF_BUILD_FUZZERS "Build the fuzzers, which need Clang" OFF)
set(CALF_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/CompilerSettings.cmake)

# The build tree has the installed tree's layout, so one relative path finds the plugins in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CALF_PLUGIN_SUBDIR lib/calflab/plugins)
set(CALF_PLUGIN_OUTPUT_DIR ${PROJECT_BINARY_DIR}/${CALF_PLUGIN_SUBDIR})
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # For libraries outside the system's folders.
include(cmake/CalfLabPlugin.cmake)

add_subdirectory(core)
add_subdirectory(plugins)
if(CALF_BUILD_PYTHON)
  add_subdirectory(app/python)
endif()
if(SKBUILD) # A wheel has no window, and needs no Qt.
  return()
endif()
find_package(Qt6 6.4 REQUIRED COMPONENTS Core Gui Widgets Svg PrintSupport)
add_subdirectory(app)

# The program and its plugins, without the tests.
get_property(CALF_BUNDLED_PLUGINS GLOBAL PROPERTY CALF_PLUGIN_TARGETS)
add_custom_target(lab)
add_dependencies(lab calflab ${CALF_BUNDLED_PLUGINS})

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(CALF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tools)
endif()
