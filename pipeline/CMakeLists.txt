# The only module that knows both filters/ and io/. Each folder links the one before it, never back.

find_package(TBB REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
find_package(CLI11 REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
pkg_check_modules(ebur128 REQUIRED IMPORTED_TARGET GLOBAL libebur128)

sigmill_library(graph PUBLIC sigmill_data PRIVATE TBB::tbb)
target_include_directories(sigmill_graph PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
sigmill_library(options PUBLIC sigmill_data)
sigmill_library(stages PUBLIC sigmill_graph sigmill_options PRIVATE sigmill_filters sigmill_table PkgConfig::ebur128)
sigmill_library(job PUBLIC sigmill_stages sigmill_formats sigmill_compress
                    PRIVATE sigmill_series tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json PkgConfig::isal)
sigmill_library(api PUBLIC sigmill_job PRIVATE sigmill_series)
sigmill_library(verify/protocol PUBLIC sigmill_data)
sigmill_library(verify/compare PUBLIC sigmill_job sigmill_protocol PRIVATE nlohmann_json::nlohmann_json)
sigmill_library(cli PUBLIC sigmill_api sigmill_compare sigmill_exact PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
foreach(folder job protocol cli)
  target_compile_definitions(sigmill_${folder} PRIVATE SIGMILL_VERSION="${PROJECT_VERSION}")
endforeach()

add_executable(sigmill program/main.cpp program/malloc.cpp)
set_source_files_properties(program/malloc.cpp PROPERTIES COMPILE_OPTIONS -fno-builtin)
target_link_libraries(sigmill PRIVATE sigmill_cli)

# For everyone else. It is shared, so that its users need none of its dependencies' headers or flags.
add_library(sigmill_pipeline SHARED $<TARGET_OBJECTS:sigmill_api>)
target_link_libraries(sigmill_pipeline PRIVATE sigmill_job)
target_link_options(sigmill_pipeline PRIVATE LINKER:--exclude-libs,ALL INTERFACE -pthread)
target_compile_features(sigmill_pipeline PUBLIC cxx_std_20)
target_include_directories(sigmill_pipeline INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/filters/include>)
set_target_properties(sigmill_pipeline PROPERTIES OUTPUT_NAME sigmill-pipeline EXPORT_NAME pipeline LINKER_LANGUAGE CXX
                      VERSION ${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_library(sigmill::pipeline ALIAS sigmill_pipeline)

if(NOT CMAKE_BUILD_TYPE STREQUAL Debug)
  # These touch no samples, and deeper optimisation would only slow the build.
  target_compile_options(sigmill_job PRIVATE -O1)
  target_compile_options(sigmill_cli PRIVATE -O1)
  target_compile_options(sigmill_protocol PRIVATE -O1)
endif()

if(NOT SIGMILL_PLUGINS)
  return()
endif()

# The program behind `sigmill compare`. It alone links FFTW and OpenCV, and of filters/ it sees only core.
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET GLOBAL fftw3 fftw3f fftw3l)
sigmill_library(verify/reference PUBLIC sigmill_protocol PRIVATE PkgConfig::fftw sigmill_opencv)
add_executable(sigmill-reference verify/reference_main.cpp)
target_link_libraries(sigmill-reference PRIVATE sigmill_reference)
add_dependencies(sigmill sigmill-reference)

if(NOT CMAKE_BUILD_TYPE STREQUAL Debug)
  # The loops around FFTW's calls are timed, so they are vectorised.
  target_compile_options(sigmill_reference PRIVATE -O2 -ftree-vectorize)
endif()
