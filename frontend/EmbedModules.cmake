# Writes the .nwp files of the directory FROM to the file TO, as C++ initializers.
file(GLOB modules ${FROM}/*.nwp)
file(WRITE ${TO} "")
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  file(READ ${module} text)
  file(APPEND ${TO} "{\"${name}\", R\"nwp_module(${text})nwp_module\"},\n")
endforeach()
