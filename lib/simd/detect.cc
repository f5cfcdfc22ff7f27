// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/detect.h"
#include "simd/flush_denormals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/detect.cc"
#include <hwy/foreach_target.h>

#include "simd/expectation_propagation-inl.h"
#include "simd/table_detector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

template <class Detector>
void in_vectors(const factor_graph& graph,
                const detector_options& options,
                const observation& input,
                float* llrs)
{
    batch blocks(graph, input);
    Detector detector(graph, options);
    const size_t bits = detector.beliefs.bits();
    for (size_t first = 0; first < input.blocks; first += lanes) {
        const size_t rows = std::min(lanes, input.blocks - first);
        Mask usable = blocks.load(first, rows);
        if (input.priors)
            usable = hn::And(
                usable, detector.beliefs.load_priors(input.priors + first * bits, rows));
        scatter(detector.run(blocks, usable), bits, rows, llrs + first * bits);
    }
}

template <class Model>
auto in_ring(algorithm kind)
{
    return kind == algorithm::max_log ? in_vectors<table_detector<Model, max_sum>>
                                      : in_vectors<table_detector<Model, sum_product>>;
}

void detect(const factor_graph& graph,
            const detector_options& options,
            const observation& input,
            float* llrs)
{
    const auto chosen = options.algorithm == algorithm::epa
                            ? in_vectors<expectation_propagation>
                        : graph.waves.empty() ? in_ring<iq_model>(options.algorithm)
                                              : in_ring<stokes_model>(options.algorithm);
    chosen(graph, options, input, llrs);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(detect);

void detect(const factor_graph& graph,
            const detector_options& options,
            const observation& input,
            float* llrs)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(detect)(graph, options, input, llrs);
}

} // namespace gr::scma::simd
#endif
