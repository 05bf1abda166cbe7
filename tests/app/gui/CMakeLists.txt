add_library(gui_test_support STATIC desk.cpp)
target_link_libraries(gui_test_support PUBLIC calf_gui calf_test_support Qt6::Test Qt6::Svg)
target_compile_options(gui_test_support PRIVATE $<$<CONFIG:Release>:-O1>)

# Each test gets a display of its own, so that its mouse and focus are nobody else's.
set(on_own_display xvfb-run --auto-servernum "--server-args=-screen 0 1600x1000x24")
foreach(name editing_test hands_on_test legibility_test live_play_test obstacle_handles_test
             planned_tasks_test promise_test running_test studies_test sweeping_test systems_test)
  calf_add_test(${name} LIBRARIES gui_test_support LAUNCHER ${on_own_display})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT QT_QPA_PLATFORM=xcb QT_SCALE_FACTOR=1)
endforeach()
