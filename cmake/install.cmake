# What `cmake --install` copies. Its parts find each other by relative paths, so the installed tree can be moved.

include(CMakePackageConfigHelpers)
set(made ${PROJECT_BINARY_DIR}/installed)

install(TARGETS sigmill_public EXPORT sigmill INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY filters/include/sigmill TYPE INCLUDE)

# The libraries show no dependency, so their exported targets are the whole CMake package. Every release keeps the
# interface of those before it.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sigmill)
install(EXPORT sigmill NAMESPACE sigmill:: FILE sigmill-targets.cmake DESTINATION ${package_folder})
file(CONFIGURE OUTPUT ${made}/sigmill-config.cmake @ONLY
     CONTENT "include(\"\${CMAKE_CURRENT_LIST_DIR}/sigmill-targets.cmake\")\n")
write_basic_package_version_file(${made}/sigmill-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${made}/sigmill-config.cmake ${made}/sigmill-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH headers_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/sigmill.pc.in ${made}/sigmill.pc @ONLY)
install(FILES ${made}/sigmill.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Builds all that is installed, and no test.
add_custom_target(sigmill_installable ALL)
add_dependencies(sigmill_installable sigmill_public)
if(NOT SIGMILL_PROGRAM)
  return()
endif()

add_dependencies(sigmill_installable sigmill sigmill_pipeline)
install(TARGETS sigmill)
install(TARGETS sigmill_pipeline EXPORT sigmill INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY pipeline/include/sigmill TYPE INCLUDE)
configure_file(cmake/sigmill-pipeline.pc.in ${made}/sigmill-pipeline.pc @ONLY)
install(FILES ${made}/sigmill-pipeline.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
if(SIGMILL_PLUGINS)
  install(TARGETS sigmill-reference sigmill-fits sigmill-opencv sigmill-ffmpeg sigmill-draw DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/sigmill)
endif()

# Installs what `sigmill help --format FORMAT` prints as the file `name`.
function(sigmill_install_help format folder name)
  add_custom_command(OUTPUT ${made}/${name} COMMAND sigmill help --format ${format} > ${made}/${name}
                     DEPENDS sigmill VERBATIM)
  target_sources(sigmill_installable PRIVATE ${made}/${name})
  install(FILES ${made}/${name} DESTINATION ${folder})
endfunction()

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(WARNING "The program prints its man page and completions; without an emulator they are not installed")
  return()
endif()
sigmill_install_help(man ${CMAKE_INSTALL_MANDIR}/man1 sigmill.1)
sigmill_install_help(bash ${CMAKE_INSTALL_DATADIR}/bash-completion/completions sigmill)
sigmill_install_help(zsh ${CMAKE_INSTALL_DATADIR}/zsh/site-functions _sigmill)
sigmill_install_help(fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d sigmill.fish)
