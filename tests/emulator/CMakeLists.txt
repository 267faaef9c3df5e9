find_package(CUDAToolkit 13 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)

# Builds a library that takes the place of the toolkit's lib<name>.so.<version>, with the same symbol version.
function(add_stand_in name version exported)
  set(target emulated_${name})
  add_library(${target} SHARED ${ARGN})
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  # Only ever run where it was built, so it may use the whole processor.
  target_compile_options(${target} PRIVATE -O2 -fvect-cost-model=dynamic -march=native -fwrapv
                                           -frounding-math -fno-math-errno -fno-semantic-interposition)
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  file(CONFIGURE OUTPUT ${exports} CONTENT "lib${name}.so.${version} { global: ${exported} local: *; };")
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} SOVERSION ${version}
                                             LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/emulator)
endfunction()

file(GLOB runtime_sources CONFIGURE_DEPENDS ptx/*.cpp device/*.cpp runtime/*.cpp)
add_stand_in(cudart 13 "cuda*; __cuda*;" ${runtime_sources})
target_link_libraries(emulated_cudart PRIVATE ${ZSTD_LIBRARY} nlohmann_json::nlohmann_json)

file(GLOB cusparse_sources CONFIGURE_DEPENDS cusparse/*.cpp)
add_stand_in(cusparse 12 "cusparse*;" ${cusparse_sources})
target_link_libraries(emulated_cusparse PRIVATE emulated_cudart)

add_subdirectory(tests)
