# The only module that knows both filters/ and io/. Each folder links the one before it, never back.

find_package(TBB REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
find_package(CLI11 REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET GLOBAL fftw3 fftw3f fftw3l)

sigmill_library(graph PUBLIC sigmill_data PRIVATE TBB::tbb)
sigmill_library(options PUBLIC sigmill_data)
sigmill_library(stages PUBLIC sigmill_graph sigmill_options PRIVATE sigmill_filters)
sigmill_library(job PUBLIC sigmill_stages sigmill_formats
                    PRIVATE sigmill_series tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json PkgConfig::isal)
sigmill_library(verify/protocol PUBLIC sigmill_data)
sigmill_library(verify/compare PUBLIC sigmill_job sigmill_protocol PRIVATE nlohmann_json::nlohmann_json)
sigmill_library(cli PUBLIC sigmill_compare sigmill_exact PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
foreach(folder job protocol cli)
  target_compile_definitions(sigmill_${folder} PRIVATE SIGMILL_VERSION="${PROJECT_VERSION}")
endforeach()

add_executable(sigmill program/main.cpp program/malloc.cpp)
set_source_files_properties(program/malloc.cpp PROPERTIES COMPILE_OPTIONS -fno-builtin)
target_link_libraries(sigmill PRIVATE sigmill_cli)

# The program behind `sigmill compare`. It alone links FFTW and OpenCV, and of filters/ it sees only core.
sigmill_library(verify/reference PUBLIC sigmill_protocol PRIVATE PkgConfig::fftw sigmill_opencv)
add_executable(sigmill-reference verify/reference_main.cpp)
target_link_libraries(sigmill-reference PRIVATE sigmill_reference)
add_dependencies(sigmill sigmill-reference)

if(NOT CMAKE_BUILD_TYPE STREQUAL Debug)
  # These touch no samples, and deeper optimisation would only slow the build.
  target_compile_options(sigmill_job PRIVATE -O1)
  target_compile_options(sigmill_cli PRIVATE -O1)
  target_compile_options(sigmill_protocol PRIVATE -O1)

  # The loops around FFTW's calls are timed, so they are vectorised.
  target_compile_options(sigmill_reference PRIVATE -O2 -ftree-vectorize)
endif()
