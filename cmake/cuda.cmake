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

# Most often it rejects a host compiler that is newer than itself.
set(trial ${PROJECT_BINARY_DIR}/CMakeFiles/nvcc_trial)
file(CONFIGURE OUTPUT ${trial}.cu CONTENT "#include <span>\n__global__ void trial() {}\nint main() {}\n")
if(NOT CMAKE_CUDA_HOST_COMPILER AND DEFINED ENV{CUDAHOSTCXX})
  set(CMAKE_CUDA_HOST_COMPILER $ENV{CUDAHOSTCXX})
endif()
if(CMAKE_CUDA_HOST_COMPILER)
  set(host_compiler -ccbin=${CMAKE_CUDA_HOST_COMPILER})
endif()
execute_process(COMMAND ${ENTRAIN_NVCC} -std=c++20 ${host_compiler} -c ${trial}.cu -o ${trial}.o
                RESULT_VARIABLE nvcc_failed OUTPUT_VARIABLE nvcc_says ERROR_VARIABLE nvcc_says)
if(nvcc_failed)
  message(WARNING "${ENTRAIN_NVCC} can't compile, so the CUDA engines are left out and Entrain will run on the CPU. If "
                  "it rejects the C++ compiler, name an older one in CUDAHOSTCXX. It says:\n${nvcc_says}")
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

# cuda/gpus.cpp has the same range.
string(REGEX MATCH "V([0-9.]+)" _ "${nvcc_version}")
set(nvcc_build "${CMAKE_MATCH_1}")
if(nvcc_build VERSION_GREATER_EQUAL 12.8 AND nvcc_build VERSION_LESS_EQUAL 13.2.78
   AND CMAKE_CUDA_ARCHITECTURES MATCHES "(^|;)1[0-9][0-9]")
  message(WARNING "By NVIDIA's notice, CUDA ${nvcc_build} can miscompile kernels, and Entrain's for Blackwell GPUs may "
                  "be among them. For such a GPU use 13.2 Update 2 or later, or at least run `entrain devices --check`.")
endif()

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
