target_sources(calf_core PRIVATE number_text.cpp)
