# What `cmake --install` and CPack lay out. Every path in it is relative, so the tree can be moved.
#
# Libraries go in lib, never lib64 or a multiarch folder: the CUDA engines are looked for in ../lib from the file that
# loads them (host/backend/cuda_library.cpp).
include(CMakePackageConfigHelpers)

# The installed library is shared, so that its users need none of our dependencies' development files.
add_library(entrain_shared SHARED $<TARGET_OBJECTS:entrain>)
target_link_libraries(entrain_shared PRIVATE entrain)
target_link_options(entrain_shared PRIVATE LINKER:--no-undefined LINKER:--as-needed)
target_compile_features(entrain_shared INTERFACE cxx_std_20)
target_include_directories(entrain_shared INTERFACE $<INSTALL_INTERFACE:include>)
# Options gains fields with each minor release, so that is part of the ABI's version.
set_target_properties(entrain_shared PROPERTIES OUTPUT_NAME entrain EXPORT_NAME entrain LINKER_LANGUAGE CXX
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_dependencies(entrain_command entrain_shared) # so that what scripts/run builds can be installed

install(TARGETS entrain_shared EXPORT entrain LIBRARY DESTINATION lib)
install(DIRECTORY include/entrain DESTINATION include)
install(EXPORT entrain NAMESPACE entrain:: FILE entrainConfig.cmake DESTINATION lib/cmake/entrain)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/entrainConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/entrainConfigVersion.cmake DESTINATION lib/cmake/entrain)

install(TARGETS entrain_command RUNTIME DESTINATION bin)
if(TARGET entrain_mpi)
  install(TARGETS entrain_mpi RUNTIME DESTINATION bin OPTIONAL)
endif()
if(ENTRAIN_HAS_CUDA)
  install(TARGETS entrain_gpus entrain_cuda LIBRARY DESTINATION lib)
endif()

set(staged ${PROJECT_BINARY_DIR}/packaging)
file(MAKE_DIRECTORY ${staged})
file(CREATE_LINK ../../../bin/entrain ${staged}/mcl SYMBOLIC)
install(FILES ${staged}/mcl DESTINATION lib/entrain/mcl-bin)

# Installs what the command prints for these arguments.
function(entrain_install_printed name folder arguments)
  string(CONFIGURE [[
    set(path "${CMAKE_INSTALL_PREFIX}/@folder@/@name@")
    message(STATUS "Installing: $ENV{DESTDIR}${path}")
    file(INSTALL DESTINATION "${CMAKE_INSTALL_PREFIX}/@folder@" TYPE DIRECTORY FILES "" MESSAGE_NEVER)
    execute_process(COMMAND "$<TARGET_FILE:entrain_command>" @arguments@ OUTPUT_FILE "$ENV{DESTDIR}${path}"
                    COMMAND_ERROR_IS_FATAL ANY)
    file(CHMOD "$ENV{DESTDIR}${path}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
    list(APPEND CMAKE_INSTALL_MANIFEST_FILES "${path}")
  ]] code @ONLY)
  install(CODE "${code}")
endfunction()
entrain_install_printed(entrain.1 share/man/man1 manual)
entrain_install_printed(entrain share/bash-completion/completions "completion bash")
entrain_install_printed(_entrain share/zsh/site-functions "completion zsh")
entrain_install_printed(entrain.fish share/fish/vendor_completions.d "completion fish")

install(FILES README.md LICENSE DESTINATION share/doc/entrain)
install(FILES packaging/entrain.service packaging/nginx.conf DESTINATION share/doc/entrain/packaging)
install(DIRECTORY docs examples configs DESTINATION share/doc/entrain OPTIONAL PATTERN __pycache__ EXCLUDE
        PATTERN generate.py EXCLUDE)

include(${PROJECT_SOURCE_DIR}/packaging/deb.cmake)
