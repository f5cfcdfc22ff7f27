// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/complex.h>

#include <cstdint>
#include <vector>

namespace gr::scma {

enum class fading { none, fixed, rayleigh, rician, nakagami, tdl };

/// A tapped delay line on an OFDM grid. Block b has place b mod `places`, in symbol
/// b div `places`.
struct tdl_options {
    size_t places = 1;
    /// (taps, places, resources): the gains that each CN(0, 1) tap gives when it is 1.
    std::vector<gr_complex> responses;
    /// The largest Doppler shift, in cycles a symbol.
    double doppler = 0;
};

struct channel_options {
    int resources = 1;
    /// 1 for a superimposed signal, or the number of users when each has its own gains.
    int transmitters = 1;
    int antennas = 1;
    /// Values sent on a resource: 1, or 2 for a Jones vector.
    int polarizations = 1;
    fading kind = fading::none;
    /// Whether random gains are the same on all of a transmitter's resources.
    bool flat = false;
    /// Blocks after which random gains, or a delay line's taps, are drawn anew.
    uint64_t coherence = 1;
    /// The variance of Rayleigh gains from one polarization to the other.
    double cross_variance = 1;
    /// (transmitters, resources, antennas, polarizations), for fading::fixed.
    std::vector<gr_complex> gains;
    /// Variance of the complex Gaussian error on the reported gains.
    double estimation_error = 0;
    uint64_t seed = 0;
    /// Whether polarized Rayleigh gains are scaled so that leakage adds no energy.
    bool equal_energy = false;
    /// The share of the power that comes by line of sight, for fading::rician and tdl.
    double line_of_sight = 0;
    double nakagami_m = 1;
    tdl_options tdl = {};
    /// If not empty, 1 for each of a block's gains that matters and 0 for the others,
    /// which may then be anything. Those that matter are the same as without this.
    std::vector<uint8_t> used_gains = {};
};

/// y[k, a] = sum over t and p of gain[t, k, a, p] x[t, k, p], plus complex Gaussian
/// noise.
///
/// Every random number is a function of the seed and the block's index, so a stream may
/// be cut into calls anywhere, and its parts may run in any order.
class SCMA_API channel_model
{
public:
    explicit channel_model(channel_options options);

    const channel_options& options() const { return d_options; }

    /// The same channel, with other random numbers.
    channel_model reseeded(uint64_t seed) const;

    /// The same channel, which saves time on the gains that aren't `used`.
    channel_model thinned(std::vector<uint8_t> used) const;

    /// Complex values in one block of each stream.
    size_t input_length() const
    {
        return size_t(d_options.transmitters) * d_options.resources *
               d_options.polarizations;
    }
    size_t output_length() const
    {
        return size_t(d_options.resources) * d_options.antennas;
    }
    size_t gains_length() const
    {
        return d_options.kind == fading::none ? 0 : input_length() * d_options.antennas;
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

    void combine(const gr_complex* gains,
                 const gr_complex* sent,
                 gr_complex* received,
                 size_t blocks) const;

    channel_options d_options;
};

} // namespace gr::scma
