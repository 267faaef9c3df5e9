find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR "The Python package needs Python 3.10 or later with its headers: apt-get install python3-dev")
endif()

# pip puts nanobind in a new folder each time. A copy's path is always the same, so a compiler cache can help.
execute_process(COMMAND ${Python_EXECUTABLE} -c "import nanobind; print(nanobind.__path__[0], end='')"
                OUTPUT_VARIABLE nanobind_folder COMMAND_ERROR_IS_FATAL ANY)
file(COPY ${nanobind_folder} DESTINATION ${CMAKE_CURRENT_BINARY_DIR} PATTERN __pycache__ EXCLUDE)
find_package(nanobind CONFIG REQUIRED PATHS ${CMAKE_CURRENT_BINARY_DIR}/nanobind/cmake NO_DEFAULT_PATH)

nanobind_add_module(entrain_python NOMINSIZE PROTECT_STACK NB_SUPPRESS_WARNINGS module.cpp arrays.cpp)
set_source_files_properties(module.cpp PROPERTIES COMPILE_OPTIONS -Os) # only glue
target_link_libraries(entrain_python PRIVATE entrain_internals)
target_link_options(entrain_python PRIVATE LINKER:--exclude-libs,ALL)
add_dependencies(entrain_python entrain_command)

# build/release/python is the package as it would be installed, made of links, for the tests and benchmarks.
set(package ${PROJECT_BINARY_DIR}/python/entrain)
set_target_properties(entrain_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/python/entrain/*.*)
foreach(file IN LISTS files ITEMS python/_entrain_command.py)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${file} ${PROJECT_BINARY_DIR}/${file} SYMBOLIC)
endforeach()
foreach(folder bin lib)
  file(CREATE_LINK ../../${folder} ${package}/${folder} SYMBOLIC)
endforeach()
