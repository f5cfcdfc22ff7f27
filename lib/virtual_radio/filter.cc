// SPDX-License-Identifier: GPL-3.0-or-later

#include "filter.h"

#include <algorithm>
#include <cmath>

namespace gr::scma::virtual_radio {

namespace {

// A filter that is flatter than this, 0.1 dB, at the band's edge is left out.
constexpr double flat = 0.9886;
// The taps reach this many periods of the corner frequency to each side, by when a
// fifth-order filter has rung down by 50 dB.
constexpr double periods = 3;
constexpr int longest_reach = 512;
// Frequencies at which the response is sampled, from the centre to the band's edge.
constexpr int points = 4096;

} // namespace

analogue_filter::analogue_filter(double corner, int order)
{
    const auto magnitude = [=](double frequency) {
        return 1 / std::sqrt(1 + std::pow(frequency / corner, 2 * order));
    };
    if (magnitude(0.5) > flat)
        return;
    const int reach = std::min<double>(std::ceil(periods / corner), longest_reach);
    d_taps.resize(2 * reach + 1);
    for (int point = 0; point < points; point++) {
        const double frequency = 0.5 * (point + 0.5) / points;
        const double weight = magnitude(frequency) / points;
        for (int lag = -reach; lag <= reach; lag++)
            d_taps[reach + lag] += weight * std::cos(2 * M_PI * frequency * lag);
    }
    d_history.resize(2 * reach);
}

void analogue_filter::apply(std::complex<float>* samples, int64_t count)
{
    if (d_taps.empty())
        return;
    d_history.insert(d_history.end(), samples, samples + count);
    std::fill_n(samples, count, 0);
    for (size_t tap = 0; tap < d_taps.size(); tap++) {
        const float weight = d_taps[tap];
        for (int64_t n = 0; n < count; n++)
            samples[n] += weight * d_history[n + tap];
    }
    d_history.erase(d_history.begin(), d_history.begin() + count);
}

} // namespace gr::scma::virtual_radio
