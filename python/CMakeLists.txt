# The compiled and the generated parts of the Python package. pip builds them, by way of pyproject.toml.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

sigmill_sources(sources GLOB ${CMAKE_CURRENT_SOURCE_DIR}/binding)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN sigmill ${sources})
target_link_libraries(_core PRIVATE sigmill_api sigmill_arrays sigmill_spectrum)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
# Its own sources are not ours to warn about, or to lint.
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

set(made ${CMAKE_CURRENT_BINARY_DIR}/_stages.py ${CMAKE_CURRENT_BINARY_DIR}/_stages.pyi)
add_custom_command(OUTPUT ${made} DEPENDS sigmill generate.py sigmill/_keywords.py VERBATIM
                   COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/generate.py $<TARGET_FILE:sigmill>
                           --package ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(sigmill_python ALL DEPENDS ${made} _core)

if(NOT SKBUILD)
  return()
endif()

# The command lies in the package, where it finds the same libraries and plugins as the module does.
install(TARGETS _core sigmill DESTINATION sigmill)
install(FILES ${made} DESTINATION sigmill)
install(PROGRAMS launcher.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME sigmill)
if(SIGMILL_PLUGINS)
  install(TARGETS sigmill-reference sigmill-fits sigmill-opencv sigmill-ffmpeg sigmill-draw DESTINATION sigmill)
endif()
