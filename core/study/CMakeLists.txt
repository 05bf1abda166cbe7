target_sources(calf_core PRIVATE
  csv.cpp design.cpp files.cpp journal.cpp promise_survey.cpp recorded_run.cpp results.cpp results_folder.cpp
  statistics.cpp study.cpp study_inputs.cpp study_runner.cpp summary.cpp trace.cpp)
