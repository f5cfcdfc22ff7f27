// SPDX-License-Identifier: GPL-3.0-or-later

// A radio's analogue low-pass filter, as it shapes the sampled band.

#pragma once

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::scma::virtual_radio {

// It has a Butterworth filter's magnitude, and a constant delay.
class analogue_filter
{
public:
    // The response is 3 dB down at `corner`, in cycles a sample from the centre.
    analogue_filter(double corner, int order);

    // Filters the stream's next samples in place.
    void apply(std::complex<float>* samples, int64_t count);

private:
    std::vector<float> d_taps;
    std::vector<std::complex<float>> d_history;
};

} // namespace gr::scma::virtual_radio
