# What the readers link.
find_library(ISAL_LIBRARY isal REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)
find_library(EXPAT_LIBRARY expat REQUIRED)
target_link_libraries(entrain PRIVATE ${ISAL_LIBRARY} ${ZSTD_LIBRARY} ${EXPAT_LIBRARY})
