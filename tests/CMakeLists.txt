find_package(Qt6 REQUIRED COMPONENTS Test)

# The example plugins, in a folder that the lab does not search.
function(calf_add_example_plugins)
  set(CALF_PLUGIN_OUTPUT_DIR ${CALF_PLUGIN_OUTPUT_DIR}/../examples)
  foreach(name IN LISTS ARGN)
    calf_add_plugin(${name} ${PROJECT_SOURCE_DIR}/plugins/examples/${name}.cpp)
  endforeach()
endfunction()
calf_add_example_plugins(pendulum smooth-nominal telegraph)

add_library(calf_test_support STATIC support/lab.cpp)
target_link_libraries(calf_test_support PUBLIC calf_core)
target_compile_definitions(calf_test_support PRIVATE CALF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
get_property(plugin_targets GLOBAL PROPERTY CALF_PLUGIN_TARGETS)
add_dependencies(calf_test_support ${plugin_targets})

# calf_add_test(<name> [SOURCES ...] [LIBRARIES ...] [LAUNCHER ...])
# A QtTest program from <name>.cpp. It lands beside the lab, and so finds the same plugins.
function(calf_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;LIBRARIES;LAUNCHER")
  add_executable(${name} ${name}.cpp ${test_SOURCES})
  target_link_libraries(${name} PRIVATE calf_test_support Qt6::Test ${test_LIBRARIES})
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(${name} PROPERTIES AUTOMOC ON)
  add_test(NAME ${name} COMMAND ${test_LAUNCHER} $<TARGET_FILE:${name}>)
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    "TSAN_OPTIONS=suppressions='${PROJECT_SOURCE_DIR}/tests/support/tsan.supp'"
    "LSAN_OPTIONS=suppressions='${PROJECT_SOURCE_DIR}/tests/support/lsan.supp'")
endfunction()

add_subdirectory(core/checks)
add_subdirectory(core/control)
add_subdirectory(core/plugins)
add_subdirectory(core/scenario)
add_subdirectory(core/simulation)
add_subdirectory(core/study)
add_subdirectory(core/systems)
add_subdirectory(plugins/agents)
add_subdirectory(plugins/environments)
add_subdirectory(plugins/noise)
add_subdirectory(app/cli)
add_subdirectory(app/gui)
add_subdirectory(formats)
add_subdirectory(install)

if(CALF_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
  # For `./run benchmark`.
  get_directory_property(programs DIRECTORY benchmarks BUILDSYSTEM_TARGETS)
  add_custom_target(benchmarks)
  add_dependencies(benchmarks lab ${programs})
  list(JOIN programs "\n" lines)
  file(WRITE ${PROJECT_BINARY_DIR}/benchmarks.txt "${lines}\n")
endif()

if(CALF_BUILD_FUZZERS)
  add_subdirectory(fuzz)
endif()
