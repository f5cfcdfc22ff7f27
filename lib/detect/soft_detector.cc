// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/soft_detector.h>

namespace gr::scma {

soft_detector::soft_detector(const codebook& book, int antennas)
    : d_book(book), d_antennas(antennas)
{
    require(antennas >= 1 && antennas <= max_antennas,
            "antennas must be from 1 to ",
            max_antennas,
            ", not ",
            antennas);
}

void soft_detector::set_iterations(int)
{
    throw std::invalid_argument("this detector has no iterations to set");
}

void soft_detector::detect_tier(const observation&, size_t, const float*, float*) const
{
    throw std::invalid_argument("this detector has no tiers");
}

size_t soft_detector::samples_length() const
{
    return size_t(d_book.resources()) * (d_book.is_stokes() ? 2 : d_antennas);
}

size_t soft_detector::gains_length(gain_layout layout) const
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

observation soft_detector::part(observation input, size_t first, size_t blocks) const
{
    const auto skip = [&](auto*& pointer, size_t length) {
        if (pointer)
            pointer += first * length;
    };
    input.blocks = blocks;
    input.first_block += first;
    skip(input.samples, samples_length());
    skip(input.gains, gains_length(input.layout));
    skip(input.noise_variances, 1);
    skip(input.priors, llrs_length());
    return input;
}

} // namespace gr::scma
