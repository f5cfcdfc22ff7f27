// SPDX-License-Identifier: GPL-3.0-or-later

#include "detect/canceller.h"
#include "detect/factor_graph.h"
#include "require.h"
#include <gnuradio/scma/algorithms.h>
#include <gnuradio/scma/detector.h>

#include <algorithm>

namespace gr::scma {
namespace {

/// Such as "mpa, max-log or ml".
std::string names_with(algorithm_traits::ability wanted, const char* last_separator)
{
    std::string names;
    for (const algorithm_traits& each : algorithms())
        if (each.is(wanted))
            names += (names.empty() ? "" : ", ") + std::string(each.name);
    if (const size_t last = names.rfind(", "); last != names.npos)
        names.replace(last, 2, last_separator);
    return names;
}

} // namespace

detector::detector(const codebook& book, detector_options options)
    : soft_detector(book, options.antennas), d_options(options)
{
    const algorithm_traits& kind = traits_of(options.algorithm);
    if (book.is_stokes())
        require(options.antennas == 1 && options.tiers == 1 &&
                    kind.is(algorithm_traits::nonlinear),
                "a Stokes codebook isn't linear, so it takes ",
                names_with(algorithm_traits::nonlinear, " or "),
                ", with one tier "
                "and one dual-polarized antenna");
    if (options.schedule != schedule::flooding || options.early_stopping)
        require(kind.is(algorithm_traits::scheduled),
                "the serial schedule and early stopping are for ",
                names_with(algorithm_traits::scheduled, " and "));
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
    return traits_of(d_options.algorithm).cost(*d_graph, iterations());
}

size_t detector::batch_blocks() const
{
    constexpr size_t widest_vector = 16, updates = 1 << 26;
    return widest_vector *
           std::clamp<size_t>(updates / (widest_vector * cost()), 1, 4096);
}

void detector::check(const observation& input) const
{
    if (!input.noise_variances)
        require_noise_variance(input.noise_variance);
    require(input.blocks == 0 || (gains_length(input.layout) == 0) == !input.gains,
            "gains and their layout must be given together");
}

std::vector<size_t> detector::decoding_order() const
{
    if (d_canceller && d_options.cancellation == cancellation::decoded)
        return d_canceller->order();
    return {};
}

void detector::detect_tier(const observation& input,
                           size_t tier,
                           const float* known,
                           float* llrs) const
{
    require(d_canceller && tier < size_t(d_options.tiers), "there is no tier ", tier);
    check(input);
    for (size_t first = 0; first < input.blocks; first += canceller::run) {
        const size_t blocks = std::min(canceller::run, input.blocks - first);
        const size_t skipped = first * llrs_length();
        d_canceller->detect_tier(
            part(input, first, blocks), tier, known + skipped, llrs + skipped);
    }
}

void detector::detect(const observation& input, float* llrs) const
{
    require(!d_canceller || d_options.cancellation != cancellation::decoded,
            "decoded cancellation needs a channel decoder between the tiers: give this "
            "detector to a code's receiver, or choose soft or hard");
    check(input);
    if (input.blocks == 0)
        return;
    if (d_canceller) {
        for (size_t first = 0; first < input.blocks; first += canceller::run) {
            const size_t blocks = std::min(canceller::run, input.blocks - first);
            d_canceller->detect(part(input, first, blocks), llrs + first * llrs_length());
        }
        return;
    }
    detector_options options = d_options;
    const algorithm_traits& kind = traits_of(options.algorithm);
    options.iterations = kind.is(algorithm_traits::joint) ? 1 : iterations();
    kind.kernel(*d_graph, options, input, llrs);
}

} // namespace gr::scma
