# Under CMAKE_UNITY_BUILD, each folder's sources are compiled as one file, which takes a third of the time.
function(entrain_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    # Highway's kernels include their own file again.
    if(IS_ABSOLUTE ${source} AND NOT source MATCHES "_kernels.cpp$|^${PROJECT_BINARY_DIR}")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
