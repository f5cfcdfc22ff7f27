// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/channel_model.h>

#include <optional>

namespace gr::scma {

/// The gains of a tapped delay line on an OFDM grid. A path joins one transmitter to one
/// antenna, and its gain on a subcarrier is the sum of its taps times their responses.
///
/// With Doppler a tap is the sum over n < N of (a[n] cos w[n]t + b[n] sin w[n]t) / √N,
/// where a and b are CN(0, 1), and w[n] = w cos(π (n + 1/2) / 2N). That is a Gaussian
/// process whose correlation is the midpoint rule for J0(wt), as in Clarke's model. The
/// rule's error is about 2 J_4N(wt), which is negligible until wt nears 4N.
///
/// An object remembers its latest fade, to save work. No result depends on that.
class tapped_delay_line
{
public:
    /// `options` must outlive it.
    explicit tapped_delay_line(const channel_options& options);

    /// (blocks, transmitters, resources, antennas)
    void draw(gr_complex* gains, uint64_t first_block, size_t blocks);

private:
    void draw_amplitudes(uint64_t first_fade, size_t fades, bool moving);
    void move_taps(double symbols);
    void respond(const gr_complex* taps, size_t rows, size_t first_place, size_t places);
    void write(const gr_complex* direct, size_t row, size_t place, gr_complex* out) const;

    const channel_options& d_options;
    size_t d_paths, d_taps, d_places;
    /// Floats in a row of `d_responses`, and complex values in one of `d_scattered`.
    size_t d_response_stride, d_scattered_stride;
    /// Two rows for each tap, which its real and imaginary parts multiply.
    std::vector<gr_complex> d_responses;
    /// In radians a symbol. Empty without Doppler.
    std::vector<double> d_frequencies;

    std::optional<uint64_t> d_fade;
    std::vector<gr_complex> d_amplitudes, d_direct;
    std::vector<float> d_weights;
    std::vector<gr_complex> d_moved_taps, d_moved_direct, d_scattered;
};

} // namespace gr::scma
