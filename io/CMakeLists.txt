# Files to chunks and back. Knows no filter: of filters/ it links core alone.

find_package(fmt REQUIRED GLOBAL)
find_package(PNG REQUIRED GLOBAL)
find_package(JPEG REQUIRED GLOBAL)
find_package(TIFF 4.5 REQUIRED GLOBAL)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET GLOBAL sndfile)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET GLOBAL libisal)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET GLOBAL libdeflate)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET GLOBAL libzstd)
pkg_check_modules(lzma REQUIRED IMPORTED_TARGET GLOBAL liblzma)
find_package(BZip2 REQUIRED GLOBAL)
# Static where it can be, since every shared library adds to the start of every run.
find_path(PUGIXML_INCLUDE_DIR pugixml.hpp REQUIRED)
find_library(PUGIXML_LIBRARY NAMES libpugixml.a pugixml REQUIRED)
# minizip, and not libzip, which would load a library of ciphers for every run.
find_path(MINIZIP_INCLUDE_DIR minizip/unzip.h REQUIRED)
find_library(MINIZIP_LIBRARY NAMES libminizip.a minizip REQUIRED)
find_path(EXPAT_INCLUDE_DIR expat.h REQUIRED)
find_library(EXPAT_LIBRARY NAMES libexpat.a expat REQUIRED)
find_package(ZLIB REQUIRED GLOBAL)

if(SIGMILL_PLUGINS)
  # Debian ships OpenCV's CMake package only with all of its modules, so the three in use are found one by one.
  find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv5 opencv4 REQUIRED)
  foreach(module core imgproc imgcodecs)
    find_library(OPENCV_${module} opencv_${module} REQUIRED)
  endforeach()
  add_library(sigmill_opencv INTERFACE)
  target_include_directories(sigmill_opencv SYSTEM INTERFACE ${OPENCV_INCLUDE_DIR})
  target_link_libraries(sigmill_opencv INTERFACE ${OPENCV_core} ${OPENCV_imgproc})
endif()

sigmill_library(heap)
sigmill_library(data PUBLIC sigmill_core sigmill_heap fmt::fmt PRIVATE ${CMAKE_DL_LIBS})
file(RELATIVE_PATH plugins ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/sigmill)
target_compile_definitions(sigmill_data PRIVATE SIGMILL_PLUGINS_FROM_BIN="${plugins}")
sigmill_library(audio PUBLIC sigmill_data PRIVATE PkgConfig::sndfile)
sigmill_library(image PUBLIC sigmill_data PRIVATE PNG::PNG JPEG::JPEG TIFF::TIFF PkgConfig::isal PkgConfig::deflate
                                                  ${PUGIXML_LIBRARY})
target_include_directories(sigmill_image SYSTEM PRIVATE ${PUGIXML_INCLUDE_DIR})
sigmill_library(other_images PUBLIC sigmill_image)
sigmill_library(fits PUBLIC sigmill_image)
sigmill_library(npy PUBLIC sigmill_data)
sigmill_library(compress PUBLIC sigmill_data PRIVATE PkgConfig::isal PkgConfig::deflate PkgConfig::zstd PkgConfig::lzma
                                                     BZip2::BZip2)
sigmill_library(sequence PUBLIC sigmill_data PRIVATE sigmill_highway PkgConfig::isal PkgConfig::deflate
                                                     PkgConfig::zstd PkgConfig::lzma BZip2::BZip2)
sigmill_library(workbook PUBLIC sigmill_data PRIVATE ${MINIZIP_LIBRARY} ${EXPAT_LIBRARY} ZLIB::ZLIB)
target_include_directories(sigmill_workbook SYSTEM PRIVATE ${MINIZIP_INCLUDE_DIR} ${EXPAT_INCLUDE_DIR})
sigmill_library(table PUBLIC sigmill_data)
sigmill_library(plot PUBLIC sigmill_data PRIVATE sigmill_image)
sigmill_library(series PUBLIC sigmill_table PRIVATE sigmill_sequence)
sigmill_library(formats PRIVATE sigmill_fits sigmill_plot sigmill_series
                        PUBLIC sigmill_audio sigmill_image sigmill_other_images sigmill_npy sigmill_sequence sigmill_table
                               sigmill_workbook)

if(NOT SIGMILL_PLUGINS)
  return()
endif()

# Loaded at run time. It sees the header of other_images, and links nothing of ours.
add_library(sigmill-opencv MODULE plugins/opencv/codecs.cpp)
target_include_directories(sigmill-opencv PRIVATE ${PROJECT_BINARY_DIR}/include_roots/other_images)
target_link_libraries(sigmill-opencv PRIVATE sigmill_opencv ${OPENCV_imgcodecs})
set_target_properties(sigmill-opencv PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(sigmill_formats sigmill-opencv)

# The same for FITS.
pkg_check_modules(cfitsio REQUIRED IMPORTED_TARGET cfitsio)
add_library(sigmill-fits MODULE plugins/fits/cfitsio.cpp plugins/fits/tile_checks.cpp)
target_include_directories(sigmill-fits PRIVATE ${PROJECT_BINARY_DIR}/include_roots/fits)
target_link_libraries(sigmill-fits PRIVATE PkgConfig::cfitsio PkgConfig::deflate)
set_target_properties(sigmill-fits PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(sigmill_formats sigmill-fits)

# The same for plots.
pkg_check_modules(pangocairo REQUIRED IMPORTED_TARGET pangocairo)
add_library(sigmill-draw MODULE plugins/draw/draw.cpp)
target_include_directories(sigmill-draw PRIVATE ${PROJECT_BINARY_DIR}/include_roots/plot)
target_link_libraries(sigmill-draw PRIVATE PkgConfig::pangocairo)
set_target_properties(sigmill-draw PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(sigmill_plot sigmill-draw)

# The same for the sound that libsndfile lacks.
pkg_check_modules(ffmpeg REQUIRED IMPORTED_TARGET libavformat>=59.27 libavcodec libavutil)
add_library(sigmill-ffmpeg MODULE plugins/ffmpeg/decoder.cpp)
target_include_directories(sigmill-ffmpeg PRIVATE ${PROJECT_BINARY_DIR}/include_roots/audio)
target_link_libraries(sigmill-ffmpeg PRIVATE PkgConfig::ffmpeg)
set_target_properties(sigmill-ffmpeg PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(sigmill_formats sigmill-ffmpeg)
