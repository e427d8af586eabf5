# CPack runs this on the staged tree: Debian compresses man pages, and its zsh looks in a folder of its own.

set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)
execute_process(COMMAND gzip -9n ${share}/man/man1/sigmill.1 COMMAND_ERROR_IS_FATAL ANY)
file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)

# The packages of the libraries that these files link.
function(libraries_of result)
  set(work ${CPACK_TOPLEVEL_DIRECTORY}/shlibdeps)
  file(WRITE ${work}/debian/control "")
  execute_process(COMMAND dpkg-shlibdeps --ignore-missing-info -O ${ARGN} WORKING_DIRECTORY ${work}
                  OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "shlibs:Depends=" "" found "${found}")
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

# The plugins' libraries are many times the size of all else, and the program works without them.
file(GLOB_RECURSE shared_library ${CPACK_TEMPORARY_DIRECTORY}/usr/libsigmill-pipeline.so)
libraries_of(CPACK_DEBIAN_PACKAGE_DEPENDS ${CPACK_TEMPORARY_DIRECTORY}/usr/bin/sigmill ${shared_library})
file(GLOB plugins ${CPACK_TEMPORARY_DIRECTORY}/usr/libexec/sigmill/*)
if(plugins)
  libraries_of(for_plugins ${plugins})
  string(REPLACE ", " ";" for_plugins "${for_plugins}")
  string(REPLACE ", " ";" needed "${CPACK_DEBIAN_PACKAGE_DEPENDS}")
  list(REMOVE_ITEM for_plugins ${needed})
  list(APPEND for_plugins fonts-dejavu-core fonts-droid-fallback fonts-noto-core)
  list(JOIN for_plugins ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
endif()
