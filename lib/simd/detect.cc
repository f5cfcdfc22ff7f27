// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/detect.h"
#include "simd/flush_denormals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/detect.cc"
#include <hwy/foreach_target.h>

#include "simd/likelihood-inl.h"
#include "simd/message_passing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

template <class Ring>
void pass_messages(const factor_graph& graph,
                   const detector_options& options,
                   const observation& input,
                   float* llrs)
{
    batch blocks(graph, input);
    iq_model model(graph);
    message_passing<Ring> passing(graph, options);
    const size_t bits = size_t(graph.users) * graph.bits;
    for (size_t first = 0; first < input.blocks; first += lanes) {
        const size_t rows = std::min(lanes, input.blocks - first);
        Mask usable = hn::And(blocks.load(first, rows), hn::FirstN(df, rows));
        if (input.priors)
            usable =
                hn::And(usable, passing.load_priors(input.priors + first * bits, rows));
        for (size_t i = 0; i < graph.nodes.size(); i++) {
            const factor_graph::node& node = graph.nodes[i];
            blocks.prefetch(first + lanes, i, graph.nodes.size());
            const Floats least = model.fill(blocks, node, passing.table(node));
            usable = hn::And(usable, hn::IsFinite(least));
            passing.weigh(node, least);
        }
        scatter(passing.run(usable), bits, rows, llrs + first * bits);
    }
}

void detect(const factor_graph& graph,
            const detector_options& options,
            const observation& input,
            float* llrs)
{
    if (options.algorithm == algorithm::max_log)
        pass_messages<max_sum>(graph, options, input, llrs);
    else
        pass_messages<sum_product>(graph, options, input, llrs);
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
