calf_add_plugin(none none/plugin.cpp)

add_library(calf_noise_parts STATIC common/distributions.cpp)
target_link_libraries(calf_noise_parts PUBLIC CalfLab::Plugin)

foreach(name sine-wiener dcl tsb ks)
  calf_add_plugin(${name} ${name}/plugin.cpp)
  target_link_libraries(${name} PRIVATE calf_noise_parts)
endforeach()
