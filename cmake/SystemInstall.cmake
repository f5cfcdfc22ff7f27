# `make install`: the libraries and their headers, the Python package, the GRC blocks, `scma`.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
include(GrPython)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-scma)
set_target_properties(
    scma-core gnuradio-scma
    PROPERTIES VERSION ${PROJECT_VERSION}
               SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
               INSTALL_RPATH $ORIGIN)
set_target_properties(scma-core PROPERTIES OUTPUT_NAME gnuradio-scma-core)
install(TARGETS scma-core gnuradio-scma EXPORT gnuradio-scma)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT gnuradio-scma NAMESPACE gnuradio:: FILE gnuradio-scmaTargets.cmake
        DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-scmaConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gnuradio-scmaConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-scmaConfigVersion.cmake
        DESTINATION ${config_dir})

set_target_properties(_native _blocks PROPERTIES INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
install(TARGETS _native _blocks DESTINATION ${GR_PYTHON_DIR}/gr_scma)
install(DIRECTORY python/gr_scma DESTINATION ${GR_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc examples DESTINATION ${GR_PYTHON_DIR}/gr_scma/share)
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)

configure_file(cmake/scma.in scma @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/scma TYPE BIN)
