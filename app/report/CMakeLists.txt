add_library(calf_report STATIC
  cost_charts.cpp html_table.cpp latex_table.cpp pdf.cpp plot.cpp report.cpp run_charts.cpp
  statistics_tables.cpp svg.cpp task_view.cpp ticks.cpp time_charts.cpp trajectory_chart.cpp)
target_link_libraries(calf_report PUBLIC calf_core PRIVATE Qt6::Gui)
