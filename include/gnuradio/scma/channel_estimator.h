// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/resource_grid.h>

#include <cstdint>
#include <memory>

/// phy/estimator.py explains the method. Arrays of pilots have a last axis of `width`,
/// which is the most that a port has in a symbol. A port with fewer leaves the rest
/// unused.
namespace gr::scma {

/// Caps the SNR at 50 dB, so that a recording without noise gives finite likelihoods.
constexpr double least_noise = 1e-5;

/// A port 30 dB below the strongest counts as silent, since the others leak into its
/// pilots.
constexpr double active_range = 1000;

/// What a frame's pilots show of a channel that doesn't move.
struct steady_channel {
    /// (ports, antennas, places). A silent port's are zero.
    std::vector<gr_complex> responses;
    /// (ports, symbols): unit phasors, by which all of a symbol's subcarriers are turned.
    std::vector<gr_complex> common_phase;
    /// How much later, in samples, each symbol arrives than the last.
    double slip;
    double noise_variance;
    /// The share of the power that repeats from one group of pilots to the next.
    double coherence;
    /// For each port.
    std::vector<uint8_t> active;
    /// The power at each delay.
    std::vector<double> delay_profile;
    /// (ports, width): each pilot's squared errors, summed over the groups.
    std::vector<double> errors;
    /// How alike neighbouring pilots' residuals are, in the standard deviations that
    /// noise has. A moving channel makes this large.
    double motion;
};

class tap_fit;

class SCMA_API channel_estimator
{
public:
    /// \param ports_may_be_silent whether to find which ports are there
    channel_estimator(const resource_grid& grid, bool ports_may_be_silent);
    ~channel_estimator();

    const resource_grid& grid() const { return d_grid; }
    size_t width() const { return d_width; }

    /// \param seen (ports, groups, antennas, width), with the known values divided out
    /// \param weights (ports, width), which `seen` has been multiplied by, or null
    steady_channel steady(const gr_complex* seen, const float* weights) const;

    /// The delay taps, (modes, ports, antennas, delays), of channels that fade
    /// independently but have one delay profile for each port.
    /// \param pilots (modes, ports, antennas, width)
    /// \param shares of a port's power, (modes, ports)
    std::vector<gr_complex> mode_taps(const gr_complex* pilots,
                                      const float* weights,
                                      const double* shares,
                                      size_t modes,
                                      double noise_variance) const;

    /// From (rows, delays) taps to (rows, places) responses.
    void respond(const gr_complex* taps, size_t rows, gr_complex* responses) const;

private:
    tap_fit fit_for(size_t port, const float* weights) const;
    std::vector<uint8_t> active_ports(const std::vector<double>& powers,
                                      double noise_variance) const;

    resource_grid d_grid;
    bool d_ports_may_be_silent;
    size_t d_width = 0;
    std::vector<tap_fit> d_unweighted;
    /// Takes the taps' real and imaginary parts to the responses'.
    std::vector<float> d_fourier;
};

} // namespace gr::scma
