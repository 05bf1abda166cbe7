add_library(calf_report STATIC
  cost_charts.cpp pdf.cpp plot.cpp report.cpp run_charts.cpp svg.cpp tables.cpp)
target_link_libraries(calf_report PUBLIC calf_core PRIVATE Qt6::Gui)
