# The core: plain classes, which need nothing of GNU Radio. blocks/ builds on it.
add_library(scma-core)

target_sources(
    scma-core
    PRIVATE channel/channel_model.cc
            channel/fades.cc
            channel/polarization.cc
            channel/tapped_delay_line.cc
            codebook.cc
            coding/crc.cc
            coding/frame_code.cc
            coding/framed_code.cc
            coding/iterative_receiver.cc
            coding/ldpc_code.cc
            coding/ldpc_layers.cc
            coding/ldpc_layout.cc
            coding/ldpc_word.cc
            coding/lte_turbo.cc
            coding/parity_checks.cc
            coding/parity_solver.cc
            coding/tier_decoder.cc
            coding/turbo_code.cc
            coding/word_checks.cc
            detect/algorithms.cc
            detect/canceller.cc
            detect/detector.cc
            detect/factor_graph.cc
            detect/max_log_16.cc
            detect/soft_detector.cc
            error_tally.cc
            grid/block_reader.cc
            grid/channel_estimator.cc
            grid/matrix.cc
            grid/pilot_track.cc
            grid/tap_fit.cc
            radio/excision.cc
            radio/ofdm.cc
            radio/samples.cc
            radio/word_receiver.cc
            scratch.cc
            short_vectors.cc
            simd/detect.cc
            simd/detect_16.cc
            simd/faded_sum.cc
            simd/instruction_sets.cc
            simd/ldpc_decode.cc
            simd/matrix_product.cc
            simd/random.cc
            simd/samples.cc
            simd/turbo_decode.cc
            transmitter.cc
            uncoded_link.cc)

# The standard library's headers take longer to compile than the modem's small files do, so those
# share one unit.
get_target_property(radio scma-core SOURCES)
list(FILTER radio INCLUDE REGEX "^(grid|radio)/")
set_source_files_properties(${radio} PROPERTIES UNITY_GROUP radio)
set_target_properties(scma-core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

target_include_directories(
    scma-core
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE .)
target_link_libraries(scma-core PRIVATE hwy::hwy)
target_compile_features(scma-core PUBLIC cxx_std_17)
target_compile_options(scma-core PRIVATE -Wall -Wextra -fno-strict-aliasing -fno-math-errno)

# The kernels keep vectors in arrays, which scalable vectors don't allow. Arm runs on NEON.
# SSSE3 would add a fifth to the build, for processors from before 2010.
target_compile_definitions(
    scma-core
    PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Every 64-bit Arm has NEON, so there is nothing to choose at run time, and this is the switch
# that all versions of Highway have for that. Left on, the choice marks each function "+crypto":
# a Raspberry Pi 4 lacks that, and GCC omits the mark from implicit constructors, and then fails.
# It changes nothing on x86.
target_compile_definitions(scma-core PRIVATE TOOLCHAIN_MISS_SYS_AUXV_H)

# Left alone, GCC 12 copies a vector in 16-byte pieces, and the next load of it stalls. These
# are tuning options: each instruction set still uses only what it has.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag("-mmove-max=512 -mstore-max=512" SCMA_HAS_MOVE_MAX)
if(SCMA_HAS_MOVE_MAX)
    target_compile_options(scma-core PRIVATE -mmove-max=512 -mstore-max=512)
endif()

# A block writes to memory that the next block, on another core, has just read. PREFETCHW claims
# it early. Intel's processors from before Broadwell take it as a NOP.
check_cxx_compiler_flag(-mprfchw SCMA_HAS_PREFETCHW)
if(SCMA_HAS_PREFETCHW)
    set_source_files_properties(simd/random.cc PROPERTIES COMPILE_OPTIONS -mprfchw)
endif()

# The kernels are vectorised by hand, and GCC 12's own attempt breaks their scalar version.
set_source_files_properties(
    simd/detect.cc simd/detect_16.cc simd/ldpc_decode.cc simd/samples.cc simd/turbo_decode.cc
    PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
set_source_files_properties(simd/faded_sum.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
