add_library(calf_gui STATIC run_window.cpp)
target_link_libraries(calf_gui PUBLIC calf_core Qt6::Widgets)
