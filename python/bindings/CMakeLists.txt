# Dask workers compare this digest, since builds of one version can count differently. It covers the
# blocks even where they aren't built, so a worker without GNU Radio can serve a client with it.
file(GLOB_RECURSE sources ${PROJECT_SOURCE_DIR}/include/*.h ${PROJECT_SOURCE_DIR}/lib/*.h
     ${PROJECT_SOURCE_DIR}/lib/*.cc *.h *.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
foreach(source IN LISTS sources)
    file(SHA256 ${source} own)
    string(SHA256 digest "${digest}${own}")
endforeach()
set(digest_file ${CMAKE_CURRENT_BINARY_DIR}/source_digest.cc)
file(CONFIGURE OUTPUT ${digest_file} CONTENT "extern const char* const source_digest = \"${digest}\";\n")
set_source_files_properties(${digest_file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# NO_EXTRAS: link-time optimisation triples the build time and gains nothing here.
pybind11_add_module(_native NO_EXTRAS channel.cc coding.cc detector.cc ldpc.cc module.cc
                    grid.cc radio.cc tally.cc transmitter.cc turbo.cc ${digest_file})
target_link_libraries(_native PRIVATE scma-core)
target_compile_definitions(_native PRIVATE SCMA_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1)
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

if(with_blocks)
    pybind11_add_module(_blocks NO_EXTRAS blocks.cc)
    target_link_libraries(_blocks PRIVATE gnuradio-scma)
    target_compile_options(_blocks PRIVATE -O1)
    # The blocks take the core's objects, so _native must join GNU Radio's registry too.
    share_gnuradio_classes(_native _blocks)
endif()
