add_library(calf_cli STATIC
  batch.cpp command_line.cpp console.cpp plugin_list.cpp sbatch.cpp slurm.cpp)
target_link_libraries(calf_cli PUBLIC calf_core PRIVATE calf_report Qt6::Core)
