find_package(QCustomPlotQt6 REQUIRED)

add_library(calf_gui STATIC
  dialogs.cpp
  export_commands.cpp
  file_commands.cpp
  main_window.cpp
  main_window_menus.cpp
  run_window.cpp
  scoreboard.cpp
  theme.cpp
  ticks.cpp
  transport.cpp
  edit/case_picker.cpp
  edit/field.cpp
  edit/limits_table.cpp
  edit/lineup.cpp
  edit/scenario_editor.cpp
  edit/scenario_form.cpp
  edit/scenario_form_sweeps.cpp
  edit/section.cpp
  edit/sweep_dialog.cpp
  edit/sweepable.cpp
  edit/system_watcher.cpp
  edit/value_text.cpp
  plots/annotations.cpp
  plots/chart.cpp
  plots/guides.cpp
  plots/pages.cpp
  plots/plot_panel.cpp
  plots/quantities.cpp
  plots/value_axis.cpp
  run/course.cpp
  run/history.cpp
  run/lane.cpp
  run/live_source.cpp
  run/recording.cpp
  run/run.cpp
  run/session.cpp
  run/session_live.cpp
  run/way_home.cpp
  run/worker.cpp
  scene/backdrop.cpp
  scene/brief_note.cpp
  scene/course_menu.cpp
  scene/handles.cpp
  scene/heat_map.cpp
  scene/legend.cpp
  scene/limits.cpp
  scene/obstacle_shapes.cpp
  scene/promise_bar.cpp
  scene/scene.cpp
  scene/scene_panel.cpp
  scene/scene_view.cpp
  scene/target.cpp
  studies/box_plots.cpp
  studies/results_view.cpp
  studies/study_dock.cpp
  studies/study_job.cpp)
set_target_properties(calf_gui PROPERTIES AUTOMOC ON)
set_source_files_properties(run_window.cpp PROPERTIES
  COMPILE_DEFINITIONS CALF_VERSION="${PROJECT_VERSION}")
target_link_libraries(calf_gui
  PUBLIC calf_core Qt6::Widgets
  PRIVATE calf_report Qt6::Svg QCustomPlotQt6::QCustomPlotQt6)

# The examples and the icon are compiled in, so that they are there wherever the program is.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/examples/*.yaml)
qt_add_resources(calf_gui examples
  PREFIX /examples BASE ${PROJECT_SOURCE_DIR}/scenarios/examples FILES ${examples})
qt_add_resources(calf_gui icons
  PREFIX /icons BASE ${PROJECT_SOURCE_DIR}/resources/icons
  FILES ${PROJECT_SOURCE_DIR}/resources/icons/calflab.svg)
