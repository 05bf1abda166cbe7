target_sources(calf_core PRIVATE
  expressions/derivative.cpp expressions/enclosure.cpp expressions/functions.cpp
  expressions/graph.cpp expressions/linear_equations.cpp
  expressions/parser.cpp expressions/program.cpp expressions/table.cpp
  expressions/tokens.cpp
  reading/csv_records.cpp reading/csv_table.cpp
  reading/equation_reader.cpp reading/matrix_reader.cpp reading/motion_reader.cpp
  reading/obstacle_reader.cpp reading/picture_reader.cpp
  reading/scope.cpp reading/sections.cpp reading/system_reader.cpp
  reading/table_reader.cpp reading/task_reader.cpp
  equations.cpp fault_trace.cpp integration_step.cpp numbers.cpp obstacles.cpp picture.cpp
  singularity.cpp system_model.cpp
  system.cpp system_plugin.cpp system_task.cpp
  step_probes.cpp table_files.cpp)
