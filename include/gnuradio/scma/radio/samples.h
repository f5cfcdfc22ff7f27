// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/complex.h>

#include <cstdint>
#include <vector>

/// The inner loops of the OFDM modem in python/gr_scma/radio, which is their only user.
/// All methods may be called from several threads at once.
namespace gr::scma::radio {

/// Sums of squares of larger ones could overflow float32.
constexpr float largest_sample = 1e15f;

/// Copies samples, with zeros for those that are NaN, infinite or absurdly large. Returns
/// how many were.
SCMA_API size_t copy_usable(const gr_complex* in, size_t count, gr_complex* out);

/// Multiplies sample n by gain exp(2 pi j cycles (first + n)). A stream's result doesn't
/// depend on how it is cut into pieces.
SCMA_API void shift(const gr_complex* in,
                    size_t count,
                    double cycles,
                    double gain,
                    uint64_t first,
                    gr_complex* out);

/// A polyphase filter, for a signal between its samples.
class SCMA_API interpolator
{
public:
    /// \param taps (phases + 1, length), for the fractions of a sample from 0 to 1
    interpolator(const float* taps, size_t phases, size_t length);

    /// A time's output is its fraction's taps times the samples from its whole part on.
    /// The samples must be finite.
    void at(const gr_complex* samples,
            size_t sample_count,
            const double* times,
            size_t count,
            gr_complex* out) const;

private:
    size_t d_phases, d_length, d_padded_length;
    std::vector<float> d_taps;
};

} // namespace gr::scma::radio
