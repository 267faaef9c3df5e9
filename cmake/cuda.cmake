# Sets ENTRAIN_HAS_CUDA, and the settings for CUDA sources, if there is an nvcc that can build the engines.
set(ENTRAIN_CUDA_ARCHITECTURES "75-real;80-real;86-real;89-real;90-real;100-real;120-real;80-virtual"
    CACHE STRING "The GPUs to build for: by default Turing to Blackwell, and PTX for later ones")

find_program(ENTRAIN_NVCC NAMES $ENV{CUDACXX} nvcc PATHS /usr/local/cuda/bin)
if(NOT ENTRAIN_NVCC)
  return()
endif()
execute_process(COMMAND ${ENTRAIN_NVCC} --version OUTPUT_VARIABLE nvcc_version)
if(NOT nvcc_version MATCHES "release ([0-9]+)" OR CMAKE_MATCH_1 LESS 12)
  message(WARNING "The CUDA engines need CUDA 12 or later, so they are left out")
  return()
endif()

# An older toolkit doesn't know the newest GPUs. They run the PTX.
execute_process(COMMAND ${ENTRAIN_NVCC} --list-gpu-code OUTPUT_VARIABLE known_gpus)
set(CMAKE_CUDA_ARCHITECTURES "")
foreach(architecture IN LISTS ENTRAIN_CUDA_ARCHITECTURES)
  string(REGEX MATCH "^[0-9]+" number ${architecture})
  if(known_gpus MATCHES "sm_${number}\n")
    list(APPEND CMAKE_CUDA_ARCHITECTURES ${architecture})
  endif()
endforeach()

set(ENTRAIN_HAS_CUDA ON)
set(CMAKE_CUDA_COMPILER ${ENTRAIN_NVCC})
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
enable_language(CUDA)
# CMake knows this flag only from 3.25.2.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_STANDARD_REQUIRED ON)
set(ENTRAIN_NVCC_OPTIONS --expt-relaxed-constexpr -lineinfo -Xptxas=-warn-spills -Xcompiler=-Wall,-Wextra)
if(ENTRAIN_WERROR)
  list(APPEND ENTRAIN_NVCC_OPTIONS -Werror=all-warnings)
endif()
