# entrain-mpi, if MPI and CombBLAS are both there. Nothing else depends on them.
option(ENTRAIN_MPI "Build entrain-mpi, if there are MPI and CombBLAS" ON)
if(NOT ENTRAIN_MPI)
  return()
endif()

# CombBLAS's own package file would stop the configuration where MPI is missing.
find_path(COMBBLAS_INCLUDE_DIR CombBLAS/CombBLAS.h)
find_library(COMBBLAS_LIBRARY CombBLAS)
if(COMBBLAS_INCLUDE_DIR AND COMBBLAS_LIBRARY)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(NOT MPI_CXX_FOUND)
  message(STATUS "entrain-mpi is left out: it needs MPI and CombBLAS")
  return()
endif()

file(GLOB mpi_sources CONFIGURE_DEPENDS *.cpp)
add_executable(entrain_mpi ${mpi_sources} ../cli/console.cpp ../cli/exit.cpp)
set_target_properties(entrain_mpi PROPERTIES OUTPUT_NAME entrain-mpi)
target_include_directories(entrain_mpi SYSTEM PRIVATE ${COMBBLAS_INCLUDE_DIR})
target_link_libraries(entrain_mpi PRIVATE entrain_internals nlohmann_json::nlohmann_json ${COMBBLAS_LIBRARY} MPI::MPI_CXX)
