calf_add_plugin(nominal nominal/plugin.cpp)
calf_add_plugin(manual manual/plugin.cpp)
