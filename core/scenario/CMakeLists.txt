target_sources(calf_core PRIVATE problem.cpp)
