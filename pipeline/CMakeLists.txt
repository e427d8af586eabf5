# The only room that knows both filters/ and io/. Each folder links the one before it, never back.

find_package(TBB REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
find_package(CLI11 REQUIRED GLOBAL)

sigmill_library(graph PUBLIC sigmill_data PRIVATE TBB::tbb)
sigmill_library(stages PUBLIC sigmill_graph PRIVATE sigmill_filters sigmill_formats)
sigmill_library(job PUBLIC sigmill_stages sigmill_formats PRIVATE tomlplusplus::tomlplusplus)
sigmill_library(compare PUBLIC sigmill_job)
sigmill_library(cli PUBLIC sigmill_compare PRIVATE CLI11::CLI11)
target_compile_definitions(sigmill_cli PRIVATE SIGMILL_VERSION="${PROJECT_VERSION}")

add_executable(sigmill main.cpp)
target_link_libraries(sigmill PRIVATE sigmill_cli)

# These two touch no samples, and deeper optimisation would only slow the build.
target_compile_options(sigmill_job PRIVATE -O1)
target_compile_options(sigmill_cli PRIVATE -O1)
