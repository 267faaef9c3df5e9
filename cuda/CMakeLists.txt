find_package(CUDAToolkit 12 REQUIRED)
find_package(fmt REQUIRED)

# A library that the command loads when it wants to.
function(add_cuda_module name)
  add_library(${name} MODULE ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE ENTRAIN_VERSION="${PROJECT_VERSION}")
  target_compile_options(${name} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${ENTRAIN_NVCC_OPTIONS}>")
  target_link_libraries(${name} PRIVATE entrain_internals CUDA::cudart)
  target_link_options(${name} PRIVATE LINKER:--exclude-libs,ALL LINKER:--enable-new-dtags LINKER:--no-undefined)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  add_dependencies(entrain_command ${name})
endfunction()

add_cuda_module(entrain_gpus gpus.cpp probe.cu device.cpp)

file(GLOB sources CONFIGURE_DEPENDS *.cpp *.cu)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/gpus.cpp ${CMAKE_CURRENT_SOURCE_DIR}/probe.cu)
add_cuda_module(entrain_cuda ${sources})
target_link_libraries(entrain_cuda PRIVATE ${CMAKE_DL_LIBS}) # for cuSPARSE, which is loaded when it is needed
# Their gains and gaps must round as the host's do.
set_source_files_properties(modularity_levels.cu modularity_moves.cu embedding.cu network_edges.cu
                            PROPERTIES COMPILE_OPTIONS -fmad=false)
