cmake_minimum_required(VERSION 3.22)
project(print_clusters LANGUAGES CXX)

find_package(entrain 0.1 REQUIRED)

add_executable(print_clusters print_clusters.cpp)
target_link_libraries(print_clusters PRIVATE entrain::entrain)
