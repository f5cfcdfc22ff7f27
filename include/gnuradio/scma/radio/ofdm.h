// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/resource_grid.h>

namespace gr::scma::radio {

/// (channels, count) samples.
struct stretch {
    const gr_complex* samples;
    size_t channels, count;

    const gr_complex* channel(size_t n) const { return samples + n * count; }
};

/// Schmidl and Cox's L |P|^2 / R^2, as radio/synchronizer.py derives it, without each
/// window's DC offset. Only what wasn't there a window and a period before counts, so the
/// first value is that of the window which begins so far into the samples.
///
/// \param hop samples from one value to the next
/// \param period, window in hops. The window is a power of two
/// \param strong_hops if given, gets the count of hops with over a third of the strongest
///        one's energy. Few of them hint at an impulse, without another pass over the
///        samples
SCMA_API std::vector<double> timing_metric(const stretch& input,
                                           size_t hop,
                                           size_t period,
                                           size_t window,
                                           size_t* strong_hops = nullptr);

/// How well a spectrum matches the known preambles, at one whole carrier offset.
struct preamble_match {
    /// In subcarriers.
    int offset;
    /// By how much the power within a prefix's length passes a flat delay profile's.
    double excess;
    /// The power at each delay, (ports, fft_size).
    std::vector<float> profile;
};

/// The Fourier transforms of a receiver.
class SCMA_API ofdm_transform
{
public:
    /// \param prefix samples in each symbol's cyclic prefix
    /// \param preambles (ports, places)
    ofdm_transform(const resource_grid& grid,
                   size_t prefix,
                   const std::vector<gr_complex>& preambles);

    const resource_grid& grid() const { return d_grid; }
    size_t prefix() const { return d_prefix; }

    /// From the samples after a frame's preamble to its cells, (channels, symbols,
    /// places), without the DC offset and the carrier offset, and at a mean power of 1.
    /// \param offset of the carrier, in cycles a sample
    void cells(const gr_complex* body, double offset, gr_complex* out) const;

    /// The power in each of fft_size bins, summed over the channels and over every
    /// `step`-th period. Each period loses its mean, and gets a Hann window over
    /// fft_size. Returns how many periods of equal energy would make a sum that is as
    /// smooth.
    double glance(const stretch& input, size_t step, double* powers) const;

    /// Of the whole offsets up to `reach` subcarriers to each side, the one whose delay
    /// profile has the most power within a prefix's length.
    /// \param spectrum of one period of a preamble, (channels, fft_size)
    preamble_match best_match(const gr_complex* spectrum, int reach) const;

private:
    /// Writes (count, ports, fft_size), for the offsets from `first` on.
    void
    delay_profiles(const gr_complex* spectrum, int first, size_t count, float* out) const;

    resource_grid d_grid;
    size_t d_prefix;
    std::vector<gr_complex> d_twiddles, d_window;
    std::vector<gr_complex> d_references; // the preambles' conjugates, in all bins
    std::vector<int> d_all_bins, d_reversed_bins;
};

} // namespace gr::scma::radio
