// SPDX-License-Identifier: GPL-3.0-or-later

#include "factor_graph.h"
#include "require.h"
#include "simd/detect.h"
#include <gnuradio/scma/detector.h>

#include <algorithm>

namespace gr::scma {

detector::detector(const codebook& book, detector_options options)
    : d_options(options), d_graph(std::make_unique<factor_graph>(book))
{
    set_iterations(options.iterations);
}

detector::~detector() = default;

void detector::set_iterations(int iterations)
{
    require(iterations >= 1 && iterations <= 1000,
            "iterations must be from 1 to 1000, not ",
            iterations);
    d_iterations = iterations;
}

size_t detector::hypotheses() const { return d_graph->hypotheses; }

size_t detector::batch_blocks() const
{
    constexpr size_t widest_vector = 16, updates = 1 << 26;
    const size_t vectors = updates / (widest_vector * hypotheses() * iterations());
    return widest_vector * std::clamp<size_t>(vectors, 1, 4096);
}

size_t detector::samples_length() const { return d_graph->resources; }

size_t detector::gains_length(gain_layout layout) const
{
    if (layout == gain_layout::none)
        return 0;
    return samples_length() * (layout == gain_layout::per_user ? d_graph->users : 1);
}

size_t detector::llrs_length() const { return size_t(d_graph->users) * d_graph->bits; }

void detector::detect(const observation& input, float* llrs) const
{
    if (!input.noise_variances)
        require_noise_variance(input.noise_variance);
    if (input.blocks == 0)
        return;
    require((input.layout == gain_layout::none) == !input.gains,
            "gains and their layout must be given together");
    detector_options options = d_options;
    options.iterations = iterations();
    simd::detect(*d_graph, options, input, llrs);
}

} // namespace gr::scma
