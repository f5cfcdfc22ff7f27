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
    read_ahead ahead(graph, options, input, lanes);
    Detector detector(graph, options);
    const size_t bits = detector.beliefs.bits();
    for (size_t first = 0; first < input.blocks; first += lanes) {
        const size_t rows = std::min(lanes, input.blocks - first);
        Mask usable = blocks.load(first, rows);
        if (input.priors)
            usable = hn::And(
                usable, detector.beliefs.load_priors(input.priors + first * bits, rows));
        ahead.follow(first);
        scatter(detector.run(blocks, usable, ahead), bits, rows, llrs + first * bits);
    }
}

template <class Ring>
void on_tables(const factor_graph& graph,
               const detector_options& options,
               const observation& input,
               float* llrs)
{
    if (graph.waves.empty())
        in_vectors<table_detector<iq_model, Ring>>(graph, options, input, llrs);
    else
        in_vectors<table_detector<stokes_model, Ring>>(graph, options, input, llrs);
}

constexpr detection_kernel& sum_product_kernel = on_tables<sum_product>;
constexpr detection_kernel& max_log_kernel = on_tables<max_sum>;
constexpr detection_kernel& propagation_kernel = in_vectors<expectation_propagation>;

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(sum_product_kernel);
HWY_EXPORT(max_log_kernel);
HWY_EXPORT(propagation_kernel);

void detect_sum_product(const factor_graph& graph,
                        const detector_options& options,
                        const observation& input,
                        float* llrs)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(sum_product_kernel)(graph, options, input, llrs);
}

void detect_max_log(const factor_graph& graph,
                    const detector_options& options,
                    const observation& input,
                    float* llrs)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(max_log_kernel)(graph, options, input, llrs);
}

void detect_expectation_propagation(const factor_graph& graph,
                                    const detector_options& options,
                                    const observation& input,
                                    float* llrs)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(propagation_kernel)(graph, options, input, llrs);
}

} // namespace gr::scma::simd
#endif
