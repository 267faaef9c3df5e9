# What the wheel holds beside the Python sources: the module, the command and the libraries that they load.
install(TARGETS entrain_python LIBRARY DESTINATION entrain)
install(TARGETS entrain_command RUNTIME DESTINATION entrain/bin)
install(FILES python/_entrain_command.py DESTINATION .)
if(ENTRAIN_HAS_CUDA)
  install(TARGETS entrain_gpus entrain_cuda LIBRARY DESTINATION entrain/lib)
endif()

set_property(TARGET entrain_python PROPERTY INSTALL_RPATH $ORIGIN/lib)
set_property(TARGET entrain_command PROPERTY INSTALL_RPATH $ORIGIN/../lib)
if(ENTRAIN_HAS_CUDA)
  # NVIDIA's own wheels: the first folder for CUDA 13, and the others for 12.
  set(nvidia $ORIGIN/../../nvidia)
  set_property(TARGET entrain_gpus entrain_cuda
               PROPERTY INSTALL_RPATH $ORIGIN ${nvidia}/cu13/lib ${nvidia}/cuda_runtime/lib ${nvidia}/cusparse/lib)
endif()

# Only libraries that a plain system lacks are copied. A copy of a common one, such as libstdc++ or libzstd, would be
# handed to every other module in the process that asks for it.
install(CODE "set(http_library \"${MICROHTTPD_LIBRARY}.12\")") # loaded, not linked
install(CODE [[
  file(GET_RUNTIME_DEPENDENCIES EXECUTABLES "$<TARGET_FILE:entrain_command>" RESOLVED_DEPENDENCIES_VAR libraries
       PRE_INCLUDE_REGEXES "^lib(fmt|isal|zip)\\." PRE_EXCLUDE_REGEXES ".")
  foreach(library IN LISTS libraries http_library)
    cmake_path(GET library FILENAME name)
    file(REAL_PATH "${library}" contents)
    file(INSTALL "${contents}" DESTINATION "${CMAKE_INSTALL_PREFIX}/entrain/lib" RENAME "${name}")

    # Its licence goes with it, on a system that keeps licences where Debian does.
    string(REGEX MATCH "^[a-z]+" stem "${name}")
    file(GLOB licence "/usr/share/doc/${stem}-dev/copyright")
    if(licence)
      file(INSTALL "${licence}" DESTINATION "${CMAKE_INSTALL_PREFIX}/entrain/lib" RENAME "${stem}.copyright")
    endif()
  endforeach()
]])
