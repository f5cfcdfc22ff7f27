# A wheel carries the library inside its extension module.
if(SKBUILD)
    add_library(gnuradio-scma STATIC)
else()
    add_library(gnuradio-scma SHARED)
endif()

target_sources(
    gnuradio-scma
    PRIVATE blocks/bit_source.cc
            blocks/channel.cc
            blocks/decoder.cc
            blocks/encoder.cc
            blocks/error_counter.cc
            blocks/superposition.cc
            blocks/vector_block.cc
            channel_model.cc
            codebook.cc
            detector.cc
            error_tally.cc
            factor_graph.cc
            short_vectors.cc
            simd/detect.cc
            simd/instruction_sets.cc
            simd/random.cc
            transmitter.cc)
target_include_directories(
    gnuradio-scma
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE .)
target_link_libraries(gnuradio-scma PUBLIC gnuradio::gnuradio-runtime PRIVATE hwy::hwy)
target_compile_features(gnuradio-scma PUBLIC cxx_std_17)
target_compile_options(gnuradio-scma PRIVATE -Wall -Wextra -fno-strict-aliasing)

# The kernels keep vectors in arrays, which scalable vectors don't allow. Arm runs on NEON.
target_compile_definitions(
    gnuradio-scma
    PRIVATE "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
set_target_properties(
    gnuradio-scma
    PROPERTIES DEFINE_SYMBOL gnuradio_scma_EXPORTS
               POSITION_INDEPENDENT_CODE ON
               VERSION ${PROJECT_VERSION}
               SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
