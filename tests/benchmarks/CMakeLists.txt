find_package(benchmark REQUIRED)

# calf_add_benchmark(<name> [<library>...]): a Google Benchmark program from <name>.cpp.
function(calf_add_benchmark name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE calf_test_support benchmark::benchmark ${ARGN})
endfunction()
calf_add_benchmark(physical_benchmark)
calf_add_benchmark(scenario_benchmark)
calf_add_benchmark(study_benchmark)
calf_add_benchmark(window_benchmark calf_gui)
calf_add_benchmark(agents_benchmark)
calf_add_benchmark(systems_benchmark)
calf_add_benchmark(shield_benchmark calf_shield_trials)
