# One test program for each folder that mirrors a library: tests/filters/fft becomes build/tests/fft_test.

find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

sigmill_library(support PUBLIC sigmill_graph GTest::gmock PRIVATE benchmark::benchmark)
set_source_files_properties(support/shell.cpp PROPERTIES COMPILE_DEFINITIONS
  "SIGMILL_SOURCE_FOLDER=\"${PROJECT_SOURCE_DIR}\";SIGMILL_BIN_FOLDER=\"${PROJECT_BINARY_DIR}/bin\"")

function(sigmill_test folder)
  get_filename_component(name ${folder} NAME)
  sigmill_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  add_executable(${name}_test ${sources})
  # Tests are mostly macros, which the optimiser is slow on; the code under test keeps its own level.
  target_compile_options(${name}_test PRIVATE -O1)
  target_link_libraries(${name}_test PRIVATE sigmill_${name} sigmill_support GTest::gmock_main ${ARGN})
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 300)
endfunction()

sigmill_test(filters/core)
sigmill_test(filters/fft PkgConfig::fftw)
sigmill_test(filters/convolution sigmill_opencv)
sigmill_test(filters/correlation sigmill_opencv)
sigmill_test(filters/rank sigmill_opencv)
sigmill_test(filters/measure)
sigmill_test(filters/spectrum)
sigmill_test(filters/match)

sigmill_test(io/audio PkgConfig::sndfile)
sigmill_test(io/image sigmill_opencv ${OPENCV_imgcodecs} PNG::PNG JPEG::JPEG TIFF::TIFF)
sigmill_test(io/npy)
sigmill_test(io/sequence PkgConfig::deflate PkgConfig::zstd PkgConfig::lzma BZip2::BZip2)
sigmill_test(io/table)
sigmill_test(io/plot)
sigmill_test(io/formats)

sigmill_test(pipeline/graph)
sigmill_test(pipeline/stages sigmill_spectrum sigmill_formats sigmill_opencv)
sigmill_test(pipeline/cli nlohmann_json::nlohmann_json)
add_dependencies(cli_test sigmill)

# Each tests/bench/NAME_bench.cpp is a program of its own, built by the target `benchmarks`.
add_custom_target(benchmarks)
file(GLOB benchmarks CONFIGURE_DEPENDS bench/*_bench.cpp)
foreach(source ${benchmarks})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE sigmill_filters sigmill_support PkgConfig::fftw
                                        sigmill_opencv)
  add_dependencies(benchmarks ${name})
endforeach()
target_link_libraries(rank_bench PRIVATE ${OPENCV_imgcodecs})
add_executable(generate_bases EXCLUDE_FROM_ALL bench/generate_bases.cpp)
add_dependencies(benchmarks generate_bases)
add_executable(time_call EXCLUDE_FROM_ALL bench/time_call.cpp)
target_link_libraries(time_call PRIVATE sigmill_filters sigmill_support sigmill_opencv)
add_dependencies(benchmarks time_call)
foreach(name generate_photos opencv_loop)
  add_executable(${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt sigmill_opencv ${OPENCV_imgcodecs})
  add_dependencies(benchmarks ${name})
endforeach()
