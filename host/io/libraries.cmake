# What the readers link.
foreach(library bz2 expat isal lzma zip zstd)
  find_library(ENTRAIN_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(entrain PRIVATE ${ENTRAIN_${library}_LIBRARY})
endforeach()
