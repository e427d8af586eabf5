# Somebody else's project, which tests/install_test.sh builds: on an installed sigmill, or on one fetched from ORIGIN.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(ORIGIN)
  include(FetchContent)
  FetchContent_Declare(sigmill GIT_REPOSITORY ${ORIGIN} GIT_TAG main)
  FetchContent_MakeAvailable(sigmill)
else()
  find_package(sigmill 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE sigmill::filters)

# The library must fit into a shared object too.
add_library(plugin MODULE consumer.cpp)
target_link_libraries(plugin PRIVATE sigmill::filters)

if(TARGET sigmill::pipeline)
  add_executable(stages stages.cpp)
  target_link_libraries(stages PRIVATE sigmill::pipeline)
endif()
