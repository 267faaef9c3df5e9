find_package(GTest REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS backend/*.cpp fuzz/*.cpp graph/*.cpp io/*.cpp job/*.cpp support/*.cpp)
add_executable(entrain_tests ${test_sources})
entrain_group_by_folder(entrain_tests)
target_include_directories(entrain_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(entrain_tests PRIVATE entrain_internals GTest::gmock GTest::gtest_main)
set_source_files_properties(fuzz/mutation_test.cpp PROPERTIES
                            COMPILE_DEFINITIONS ENTRAIN_FUZZ_SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds")

add_test(NAME engines COMMAND entrain_tests --gtest_filter=Engines/*)
add_test(NAME host COMMAND entrain_tests --gtest_filter=-Engines/*)

# tests/cuda runs the engine suite again, on a GPU or on the emulator.
if(ENTRAIN_HAS_CUDA AND CMAKE_CUDA_COMPILER_VERSION MATCHES "^13")
  add_subdirectory(emulator)
endif()
