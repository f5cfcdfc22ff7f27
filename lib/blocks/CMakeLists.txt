# The GNU Radio blocks. Whatever links to them gets the core too.
add_library(gnuradio-scma)

target_sources(
    gnuradio-scma
    PRIVATE adapters.cc
            bit_source.cc
            channel.cc
            code_blocks.cc
            decoder.cc
            decoder_ports.cc
            encoder.cc
            error_counter.cc
            follower.cc
            frame_block.cc
            stokes_converters.cc
            superposition.cc
            vector_block.cc)

# GNU Radio's headers take longer to compile than the blocks do, so the blocks share one unit.
set_target_properties(gnuradio-scma PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

target_include_directories(gnuradio-scma PRIVATE ..)
target_link_libraries(gnuradio-scma PUBLIC scma-core gnuradio::gnuradio-runtime)
# The core's flags, since the blocks inline its headers.
target_compile_options(gnuradio-scma PRIVATE $<TARGET_PROPERTY:scma-core,COMPILE_OPTIONS>)
