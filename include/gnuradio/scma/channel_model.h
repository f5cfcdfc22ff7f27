// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/scma/api.h>

#include <cstdint>
#include <vector>

namespace gr::scma {

enum class fading { none, fixed, rayleigh };

struct channel_options {
    int resources = 1;
    /// 1 for a superimposed signal, or the number of users when each has its own gains.
    int transmitters = 1;
    fading kind = fading::none;
    /// (transmitters, resources), for fading::fixed.
    std::vector<gr_complex> gains;
    /// Variance of the complex Gaussian error on the reported gains.
    double estimation_error = 0;
    uint64_t seed = 0;
};

/// y[k] = sum over t of gain[t, k] x[t, k], plus complex Gaussian noise.
///
/// Every random number is a function of the seed and the block's index, so a stream may
/// be cut into calls anywhere, and its parts may run in any order.
class SCMA_API channel_model
{
public:
    explicit channel_model(channel_options options);

    /// Complex values in one block of each stream.
    size_t input_length() const { return d_options.transmitters * output_length(); }
    size_t output_length() const { return d_options.resources; }
    size_t gains_length() const
    {
        return d_options.kind == fading::none ? 0 : input_length();
    }

    /// \param gains receives the estimated gains, unless it is null
    void apply(const gr_complex* sent,
               gr_complex* received,
               gr_complex* gains,
               double noise_variance,
               uint64_t first_block,
               size_t blocks) const;

private:
    void draw_gains(gr_complex* gains, uint64_t first_block, size_t blocks) const;

    channel_options d_options;
};

} // namespace gr::scma
