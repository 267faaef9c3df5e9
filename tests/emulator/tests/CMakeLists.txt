add_executable(emulator_tests instructions_test.cu faults_test.cu devices_test.cu libraries_test.cu cusparse_test.cpp)
set_target_properties(emulator_tests PROPERTIES CUDA_ARCHITECTURES 80-virtual)
target_compile_options(emulator_tests PRIVATE
                       "$<$<COMPILE_LANGUAGE:CUDA>:${ENTRAIN_NVCC_OPTIONS};--extended-lambda>")
target_link_libraries(emulator_tests PRIVATE GTest::gtest_main CUDA::cudart CUDA::cusparse)
add_dependencies(emulator_tests emulated_cudart emulated_cusparse)

add_test(NAME emulator COMMAND emulator_tests)
set_tests_properties(emulator PROPERTIES
                     ENVIRONMENT "LD_LIBRARY_PATH=${PROJECT_BINARY_DIR}/emulator;CUDA_EMULATOR_DEVICES=2")
