calf_add_plugin(none none/plugin.cpp)
