find_path(UTF8CPP_INCLUDE_DIR utf8/unchecked.h PATH_SUFFIXES utf8cpp REQUIRED)
target_sources(calf_core PRIVATE decoding.cpp number_text.cpp typed_number.cpp)
target_include_directories(calf_core SYSTEM PRIVATE ${UTF8CPP_INCLUDE_DIR})
