# Files to chunks and back. Knows no filter: of filters/ it links core alone.

find_package(fmt REQUIRED GLOBAL)
find_package(PNG REQUIRED GLOBAL)
find_package(JPEG REQUIRED GLOBAL)
find_package(TIFF REQUIRED GLOBAL)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET GLOBAL sndfile)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET GLOBAL libisal)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET GLOBAL libdeflate)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET GLOBAL libzstd)
pkg_check_modules(lzma REQUIRED IMPORTED_TARGET GLOBAL liblzma)
find_package(BZip2 REQUIRED GLOBAL)

sigmill_library(data PUBLIC sigmill_core fmt::fmt)
sigmill_library(audio PUBLIC sigmill_data PRIVATE PkgConfig::sndfile)
sigmill_library(image PUBLIC sigmill_data PRIVATE PNG::PNG JPEG::JPEG TIFF::TIFF PkgConfig::isal PkgConfig::deflate)
sigmill_library(npy PUBLIC sigmill_data)
sigmill_library(sequence PUBLIC sigmill_data PRIVATE sigmill_highway PkgConfig::isal PkgConfig::deflate
                                                     PkgConfig::zstd PkgConfig::lzma BZip2::BZip2)
sigmill_library(table PUBLIC sigmill_data)
sigmill_library(formats PUBLIC sigmill_audio sigmill_image sigmill_npy sigmill_sequence sigmill_table)
