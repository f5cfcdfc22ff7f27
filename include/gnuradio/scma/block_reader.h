// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/resource_grid.h>
#include <gnuradio/scma/soft_detector.h>

namespace gr::scma {

/// A frame's cells, and what its pilots showed. `steady_channel` explains the rest.
struct measured_frame {
    /// (antennas, symbols, places)
    const gr_complex* cells;
    const gr_complex* responses;
    const gr_complex* common_phase;
    double slip;
    float noise_variance;
    /// Null, or if the channel moves, (ports, antennas, symbols, places). These are then
    /// the whole gains, slip and common phase included.
    const gr_complex* moving;
    /// Null, or for each place, the factor that brings its noise down to the variance.
    const float* weights;
};

/// Takes a frame's SCMA blocks off the resource grid.
class SCMA_API block_reader
{
public:
    /// \param layout `per_user` if each port is a user. Otherwise the ports are
    /// polarizations, or there is one
    block_reader(const resource_grid& grid, gain_layout layout);

    const resource_grid& grid() const { return d_grid; }
    gain_layout layout() const { return d_layout; }

    /// Values in a frame.
    size_t samples_length() const { return d_grid.data_places.size() * d_grid.antennas; }
    size_t gains_length() const { return samples_length() * d_grid.ports(); }

    /// Writes the samples and the gains as a detector takes them.
    observation
    read(const measured_frame& frame, gr_complex* samples, gr_complex* gains) const;

private:
    void read_samples(const measured_frame& frame, gr_complex* samples) const;
    void read_gains(const measured_frame& frame, gr_complex* gains) const;

    resource_grid d_grid;
    gain_layout d_layout;
    /// Each symbol's first block, and then the end.
    std::vector<size_t> d_first_blocks;
};

} // namespace gr::scma
