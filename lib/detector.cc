// SPDX-License-Identifier: GPL-3.0-or-later

#include "canceller.h"
#include "factor_graph.h"
#include "require.h"
#include "simd/detect.h"
#include <gnuradio/scma/detector.h>

#include <algorithm>

namespace gr::scma {

detector::detector(const codebook& book, detector_options options)
    : d_book(book), d_options(options)
{
    require(options.antennas >= 1 && options.antennas <= max_antennas,
            "antennas must be from 1 to ",
            max_antennas,
            ", not ",
            options.antennas);
    const bool is_epa = options.algorithm == algorithm::epa;
    require(
        !book.is_stokes() || (options.antennas == 1 && options.tiers == 1 && !is_epa),
        "a Stokes codebook isn't linear, so it takes mpa, max-log or ml, with one tier "
        "and one dual-polarized antenna");
    require(!(is_epa || options.algorithm == algorithm::ml) ||
                (options.schedule == schedule::flooding && !options.early_stopping),
            "the serial schedule and early stopping are for mpa and max-log");
    if (options.tiers == 1)
        d_graph = std::make_unique<factor_graph>(book, options);
    else
        d_canceller = std::make_unique<canceller>(book, options);
    set_iterations(options.iterations);
}

detector::~detector() = default;

void detector::set_iterations(int iterations)
{
    require(iterations >= 1 && iterations <= 1000,
            "iterations must be from 1 to 1000, not ",
            iterations);
    d_iterations = iterations;
    if (d_canceller)
        d_canceller->set_iterations(iterations);
}

size_t detector::hypotheses() const
{
    return d_canceller ? d_canceller->hypotheses() : d_graph->hypotheses;
}

size_t detector::cost() const
{
    if (d_canceller)
        return d_canceller->cost();
    const size_t antennas = d_graph->antennas;
    if (d_options.algorithm == algorithm::epa)
        return d_graph->edges.size() * (8 * d_book.size() + 4 * antennas * antennas) *
               iterations();
    if (d_options.algorithm == algorithm::ml)
        return hypotheses() * (2 + antennas * d_book.resources());
    return hypotheses() * (iterations() + 1 + antennas);
}

size_t detector::batch_blocks() const
{
    constexpr size_t widest_vector = 16, updates = 1 << 26;
    return widest_vector *
           std::clamp<size_t>(updates / (widest_vector * cost()), 1, 4096);
}

size_t detector::samples_length() const
{
    return size_t(d_book.resources()) * (d_book.is_stokes() ? 2 : d_options.antennas);
}

size_t detector::gains_length(gain_layout layout) const
{
    if (layout == gain_layout::none)
        return 0;
    if (layout == gain_layout::per_resource)
        return samples_length() * (d_book.is_stokes() ? 2 : 1);
    require(
        !d_book.is_stokes(),
        "Stokes vectors are added before they are sent, so their gains are per resource");
    return samples_length() * d_book.users();
}

size_t detector::llrs_length() const { return d_book.bits_per_block(); }

observation detector::part(observation input, size_t first, size_t blocks) const
{
    const auto skip = [&](auto*& pointer, size_t length) {
        if (pointer)
            pointer += first * length;
    };
    input.blocks = blocks;
    skip(input.samples, samples_length());
    skip(input.gains, gains_length(input.layout));
    skip(input.noise_variances, 1);
    skip(input.priors, llrs_length());
    return input;
}

void detector::detect(const observation& input, float* llrs) const
{
    if (!input.noise_variances)
        require_noise_variance(input.noise_variance);
    if (input.blocks == 0)
        return;
    require((gains_length(input.layout) == 0) == !input.gains,
            "gains and their layout must be given together");
    if (d_canceller) {
        for (size_t first = 0; first < input.blocks; first += canceller::run) {
            const size_t blocks = std::min(canceller::run, input.blocks - first);
            d_canceller->detect(part(input, first, blocks), llrs + first * llrs_length());
        }
        return;
    }
    detector_options options = d_options;
    options.iterations = options.algorithm == algorithm::ml ? 1 : iterations();
    simd::detect(*d_graph, options, input, llrs);
}

} // namespace gr::scma
