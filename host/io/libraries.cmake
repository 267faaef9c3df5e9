# What the readers link.
foreach(library bz2 expat isal lzma zip zstd)
  find_library(ENTRAIN_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(entrain PRIVATE ${ENTRAIN_${library}_LIBRARY})
endforeach()

# It is part of glibc, but a conda environment may have GNU's, whose header then comes first.
find_file(ENTRAIN_ICONV_HEADER iconv.h REQUIRED)
file(STRINGS ${ENTRAIN_ICONV_HEADER} is_gnu_iconv REGEX "define _LIBICONV_VERSION")
if(is_gnu_iconv)
  find_library(ENTRAIN_iconv_LIBRARY iconv REQUIRED)
  target_link_libraries(entrain PRIVATE ${ENTRAIN_iconv_LIBRARY})
endif()
