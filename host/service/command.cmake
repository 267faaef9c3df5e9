# Batch runs and the service are part of the command, not of the library, and so is what they link.
find_package(SQLite3 3.35 REQUIRED)
find_library(MICROHTTPD_LIBRARY microhttpd REQUIRED) # loaded at run time; see http_library.h

file(GLOB front_end_sources CONFIGURE_DEPENDS batch/*.cpp service/*.cpp)
target_sources(entrain_command PRIVATE ${front_end_sources})
target_include_directories(entrain_command SYSTEM PRIVATE ${SQLite3_INCLUDE_DIRS})
target_link_libraries(entrain_command PRIVATE ${SQLite3_LIBRARIES} ${CMAKE_DL_LIBS})
# None of this is hot, and the JSON library is slow to compile at -O3. A file with options of its own joins no group.
if(NOT CMAKE_UNITY_BUILD)
  set_source_files_properties(${front_end_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endif()

entrain_embed(entrain_command kServiceComponents service/components.json)
entrain_embed(entrain_command kServicePage service/page/index.html)
entrain_embed(entrain_command kServiceFrame service/page/frame.html)
entrain_embed(entrain_command kServiceStyle service/page/page.css)
entrain_embed(entrain_command kServiceScript service/page/api.js service/page/form.js service/page/jobs.js)
