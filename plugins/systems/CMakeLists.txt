# The bundled systems are data. They lie in a folder of their own, so that a user's plugin of the
# same name can take their place.
file(GLOB systems CONFIGURE_DEPENDS *.system.yaml)
foreach(system IN LISTS systems)
  get_filename_component(name ${system} NAME)
  configure_file(${system} ${CALF_PLUGIN_OUTPUT_DIR}/systems/${name} COPYONLY)
endforeach()
