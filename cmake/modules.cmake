# Compiler settings, and the function that turns a folder into a library with its own include root.

if(PROJECT_IS_TOP_LEVEL)
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                      -Wno-missing-field-initializers)
else()
  # The outer project's flags reach our sources. Its warnings are not about them, and fast maths would break the
  # handling of NaN and the exact products.
  add_compile_options(-w -fno-fast-math)
endif()
add_compile_options(-fno-math-errno $<$<BOOL:${SIGMILL_WERROR}>:-Werror>)
# g++ 12 reports overlapping copies in plain std::string concatenation (GCC bug 105329).
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
# clang 19 reports a deprecated call inside the std::stable_sort of libstdc++ 12.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
if(SIGMILL_SANITIZE)
  add_compile_options(-fsanitize=${SIGMILL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  if(SIGMILL_UNCHECKED)
    add_compile_options(-fno-sanitize=${SIGMILL_UNCHECKED})
  endif()
  add_link_options(-fsanitize=${SIGMILL_SANITIZE})
  add_compile_definitions(SIGMILL_SANITIZED)
endif()

# A unity build uses the units made below, not CMake's. Those include their sources by absolute paths, so that ccache
# must preprocess them again in each checkout, and are cut by count, so that a new file changes all that follow it.
set(sigmill_unity ${CMAKE_UNITY_BUILD})
set(CMAKE_UNITY_BUILD OFF)

# Writes one unit for each folder of the given sources, and lists the units.
function(sigmill_units result)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/units)
  file(REAL_PATH ${PROJECT_BINARY_DIR}/units unit_folder)
  file(REAL_PATH ${PROJECT_SOURCE_DIR} root)
  file(RELATIVE_PATH way_to_root ${unit_folder} ${root}/.)
  set(names)
  foreach(source ${ARGN})
    file(RELATIVE_PATH source ${PROJECT_SOURCE_DIR} ${source})
    get_filename_component(folder ${source} DIRECTORY)
    string(REPLACE / - name ${folder})
    list(APPEND names ${name})
    cmake_path(APPEND way_to_root ${source} OUTPUT_VARIABLE path)
    string(APPEND text_of_${name} "#include \"${path}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES names)
  set(units)
  foreach(name ${names})
    set(unit ${PROJECT_BINARY_DIR}/units/${name}.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text_of_${name}}" @ONLY)
    list(APPEND units ${unit})
  endforeach()
  set(${result} ${units} PARENT_SCOPE)
endfunction()

# Lists what to compile for the given folders; `glob` is GLOB or GLOB_RECURSE. Highway kernels (*_simd.cpp) include
# themselves once per instruction set, so they stay out of units.
function(sigmill_sources result glob)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(${glob} sources CONFIGURE_DEPENDS ${patterns})
  set(kernels ${sources})
  list(FILTER kernels INCLUDE REGEX "_simd\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "_simd\\.cpp$")
  if(SIGMILL_SANITIZE MATCHES undefined)
    # Checking every reference in unrolled vector code takes minutes to compile, and ASan sees the same faults.
    set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -fno-sanitize=null,alignment,pointer-overflow,object-size)
  endif()
  if(sigmill_unity)
    sigmill_units(sources ${sources})
  endif()
  set(${result} ${sources} ${kernels} PARENT_SCOPE)
endfunction()

# Makes the library sigmill_<folder> from a folder of the current module.
#
# The source root is on no include path. Each library publishes a tree that holds a link to its own folder alone, so
# "filters/fft/plan.h" can be included only by what links sigmill_fft: an include against the dependency rules does not compile.
function(sigmill_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PUBLIC;PRIVATE")
  get_filename_component(name ${folder} NAME)
  set(target sigmill_${name})
  file(RELATIVE_PATH module ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(include_root ${PROJECT_BINARY_DIR}/include_roots/${name})
  get_filename_component(parent ${include_root}/${module}/${folder} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${include_root}/${module}/${folder} SYMBOLIC)

  sigmill_sources(sources GLOB_RECURSE ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  add_library(${target} STATIC ${sources})
  # It may end up in a shared object. Hidden symbols keep its code as fast as that of a program.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  set_property(GLOBAL APPEND PROPERTY SIGMILL_LIBRARY_FILES $<TARGET_FILE:${target}>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  target_link_libraries(${target} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()
