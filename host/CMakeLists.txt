find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
     backend/*.cpp flow/*.cpp graph/*.cpp io/*.cpp job/*.cpp merge/*.cpp method/*.cpp quality/*.cpp report/*.cpp
     support/*.cpp sync/*.cpp)
add_library(entrain STATIC ${library_sources})
add_library(entrain::entrain ALIAS entrain)
set_target_properties(entrain PROPERTIES POSITION_INDEPENDENT_CODE ON) # the CUDA library holds parts of it
target_compile_options(entrain PRIVATE -fno-semantic-interposition -fopenmp-simd)
target_compile_features(entrain PUBLIC cxx_std_20)
target_include_directories(entrain PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_include_directories(entrain SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR} ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(entrain PRIVATE Threads::Threads fmt::fmt nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
set_source_files_properties(job/run/api.cpp PROPERTIES COMPILE_DEFINITIONS ENTRAIN_VERSION="${PROJECT_VERSION}")

include(io/libraries.cmake)
include(report/page.cmake)

# For the project's own programs, which reach behind the public API.
add_library(entrain_internals INTERFACE)
target_include_directories(entrain_internals INTERFACE .)
target_link_libraries(entrain_internals INTERFACE entrain Threads::Threads fmt::fmt)

# What the programs share. Objects, so that each takes the operator new.
file(GLOB front_sources CONFIGURE_DEPENDS front/*.cpp)
add_library(entrain_front OBJECT ${front_sources})
target_link_libraries(entrain_front PUBLIC entrain_internals nlohmann_json::nlohmann_json)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp manual/*.cpp stand_in/*.cpp)
add_executable(entrain_command ${command_sources})
set_target_properties(entrain_command PROPERTIES OUTPUT_NAME entrain)
target_link_libraries(entrain_command PRIVATE entrain_front CLI11::CLI11)
include(service/command.cmake)
foreach(target entrain entrain_front entrain_command)
  entrain_group_by_folder(${target})
endforeach()

# In a folder of its own, so that it shadows the real mcl only for those who put that folder on their PATH.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/mcl-bin)
file(CREATE_LINK ../bin/entrain ${PROJECT_BINARY_DIR}/mcl-bin/mcl SYMBOLIC)
add_subdirectory(mpi)
