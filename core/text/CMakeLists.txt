target_sources(calf_core PRIVATE decoding.cpp number_text.cpp typed_number.cpp)
