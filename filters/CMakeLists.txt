# Maths on memory: no files, no threads of its own, no options, no printing.

# Highway serves as headers alone, because loading its shared library costs 4 ms (core/simd.h picks the level).
# Every x86 level that SIGMILL_SIMD names is compiled, and the fallback has one lane with every compiler.
find_path(HWY_INCLUDE_DIR hwy/highway.h REQUIRED)
add_library(sigmill_highway INTERFACE)
target_include_directories(sigmill_highway SYSTEM INTERFACE ${HWY_INCLUDE_DIR})
set(SIGMILL_HWY_TARGETS "HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_SCALAR" CACHE STRING "Highway targets to compile")
target_compile_definitions(sigmill_highway INTERFACE HWY_COMPILE_ALL_ATTAINABLE HWY_BROKEN_EMU128=1
                           HWY_IS_DEBUG_BUILD=0 "HWY_DISABLED_TARGETS=~(${SIGMILL_HWY_TARGETS})")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # Highway's NEON code is declared for CPUs with AES, and g++ cannot inline it into implicit constructors that are
  # not. No kernel uses those instructions, so the code runs on every CPU.
  target_compile_options(sigmill_highway INTERFACE -march=armv8-a+crypto)
endif()

sigmill_library(core PRIVATE sigmill_highway)
target_include_directories(sigmill_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)

sigmill_library(arithmetic PUBLIC sigmill_core)
sigmill_library(fft PUBLIC sigmill_core PRIVATE sigmill_highway)
# g++ would move each value to its use, which orders a butterfly depth first, and spills more of it.
target_compile_options(sigmill_fft PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
sigmill_library(convolution PUBLIC sigmill_fft PRIVATE sigmill_highway)
sigmill_library(correlation PUBLIC sigmill_convolution PRIVATE sigmill_highway)
sigmill_library(rank PUBLIC sigmill_core PRIVATE sigmill_highway)
sigmill_library(volume PUBLIC sigmill_convolution sigmill_rank PRIVATE sigmill_highway)
sigmill_library(morphology PUBLIC sigmill_volume PRIVATE sigmill_highway)
sigmill_library(measure PUBLIC sigmill_rank)
sigmill_library(spans PUBLIC sigmill_rank)
sigmill_library(spectrum PUBLIC sigmill_fft PRIVATE sigmill_highway)
sigmill_library(resample PUBLIC sigmill_convolution sigmill_spectrum PRIVATE sigmill_highway)
sigmill_library(sound PUBLIC sigmill_resample PRIVATE sigmill_highway)
sigmill_library(match PUBLIC sigmill_fft PRIVATE sigmill_highway)
sigmill_library(composition PUBLIC sigmill_spectrum PRIVATE sigmill_highway)
sigmill_library(arrays PUBLIC sigmill_volume PRIVATE sigmill_highway)
# Its sums are truncated to integers, so a fused product would change results by a whole level.
target_compile_options(sigmill_arrays PRIVATE -ffp-contract=off -fno-trapping-math)
sigmill_library(frames PUBLIC sigmill_core PRIVATE sigmill_highway)
sigmill_library(regions PUBLIC sigmill_core)
sigmill_library(registration PUBLIC sigmill_fft PRIVATE sigmill_highway)
sigmill_library(resize PUBLIC sigmill_core PRIVATE sigmill_highway)
sigmill_library(threshold PUBLIC sigmill_core)
sigmill_library(exact PUBLIC sigmill_fft PRIVATE sigmill_highway)

# All of the folders with their inner headers, for the pipeline.
add_library(sigmill_filters INTERFACE)
foreach(folder arithmetic composition correlation exact frames match measure morphology regions registration resize sound
               spans threshold)
  target_link_libraries(sigmill_filters INTERFACE sigmill_${folder})
endforeach()

# libsigmill.a, for everyone else: the same objects in one archive, behind the public headers alone.
add_library(sigmill_public STATIC)
foreach(folder core fft convolution correlation rank volume morphology measure spectrum resample match composition exact)
  target_sources(sigmill_public PRIVATE $<TARGET_OBJECTS:sigmill_${folder}>)
endforeach()
set_target_properties(sigmill_public PROPERTIES OUTPUT_NAME sigmill EXPORT_NAME filters LINKER_LANGUAGE CXX)
target_compile_features(sigmill_public PUBLIC cxx_std_20)
target_include_directories(sigmill_public PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_options(sigmill_public INTERFACE -pthread)
add_library(sigmill::filters ALIAS sigmill_public)
