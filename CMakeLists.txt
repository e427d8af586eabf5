cmake_minimum_required(VERSION 3.25)
project(sigmill VERSION 0.1.0 LANGUAGES C CXX)

option(SIGMILL_TESTS "Build the tests and the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SIGMILL_WERROR "Treat warnings as errors" OFF)
set(SIGMILL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(PkgConfig REQUIRED)
include(cmake/rooms.cmake)

add_subdirectory(filters)
add_subdirectory(io)
add_subdirectory(pipeline)

if(SIGMILL_TESTS)
  enable_testing()
  add_subdirectory(docs/examples)
  add_subdirectory(samples)
  add_subdirectory(tests)
endif()
