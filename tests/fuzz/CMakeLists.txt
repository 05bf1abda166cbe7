# `cmake --build <folder> --target fuzz` runs each fuzzer in turn. See docs/contributing.md.
set(CALF_FUZZ_SECONDS 300 CACHE STRING "How long the target `fuzz` runs each fuzzer")
target_compile_options(calf_core PRIVATE -fsanitize=fuzzer-no-link)

set(samples ${PROJECT_SOURCE_DIR}/tests/formats/v1)
set(scenario_seeds ${samples} ${PROJECT_SOURCE_DIR}/scenarios
                   -dict=${CMAKE_CURRENT_SOURCE_DIR}/scenario.dict)
set(system_seeds ${PROJECT_SOURCE_DIR}/plugins/systems ${samples}
                 -dict=${CMAKE_CURRENT_SOURCE_DIR}/system.dict)
set(agent_seeds ${samples})
set(results_seeds ${samples}/results ${samples}/results/.calflab)

add_custom_target(fuzz)
foreach(reader scenario system agent results)
  add_executable(${reader}_fuzzer ${reader}_fuzzer.cpp)
  target_link_libraries(${reader}_fuzzer PRIVATE calf_test_support)
  target_link_options(${reader}_fuzzer PRIVATE -fsanitize=fuzzer)

  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${reader}_corpus)
  add_custom_target(fuzz-${reader} USES_TERMINAL
    COMMAND ${reader}_fuzzer -max_total_time=${CALF_FUZZ_SECONDS} -max_len=8192 -timeout=30
            ${reader}_corpus ${${reader}_seeds})
  add_dependencies(fuzz fuzz-${reader})
endforeach()
