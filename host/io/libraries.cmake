# What the readers link.
find_library(ISAL_LIBRARY isal REQUIRED)
target_link_libraries(entrain PRIVATE ${ISAL_LIBRARY})
