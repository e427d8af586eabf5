# A libFuzzer program for each parser. Only ./dev fuzz builds them, but every tree lists them, so that they are linted.

add_library(fuzz_harness OBJECT EXCLUDE_FROM_ALL harness.cpp)
target_link_libraries(fuzz_harness PUBLIC sigmill_data)

function(sigmill_fuzzer name)
  add_executable(${name}_fuzz EXCLUDE_FROM_ALL ${name}_fuzz.cpp)
  target_link_libraries(${name}_fuzz PRIVATE fuzz_harness ${ARGN})
  target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
endfunction()

sigmill_fuzzer(sequence sigmill_sequence)
sigmill_fuzzer(pattern sigmill_job sigmill_match)
sigmill_fuzzer(motif sigmill_match)
sigmill_fuzzer(csv sigmill_job sigmill_series)
sigmill_fuzzer(workbook sigmill_workbook)
sigmill_fuzzer(npy sigmill_npy)
sigmill_fuzzer(fits sigmill_fits)
sigmill_fuzzer(audio sigmill_audio)
sigmill_fuzzer(media sigmill_job)
sigmill_fuzzer(job sigmill_job)
sigmill_fuzzer(journal sigmill_job)
sigmill_fuzzer(exact sigmill_cli)
sigmill_fuzzer(image sigmill_image PkgConfig::deflate)
sigmill_fuzzer(raster sigmill_other_images)

# The fuzzer steers by these folders. In the kernels its counters would only cost time.
if(SIGMILL_FUZZ)
  foreach(folder data audio image other_images fits npy sequence series workbook table match options stages job cli)
    target_compile_options(sigmill_${folder} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
endif()
