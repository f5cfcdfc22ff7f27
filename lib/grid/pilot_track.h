// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arithmetic.h"
#include <gnuradio/scma/resource_grid.h>

namespace gr::scma {

/// Aligns one port's groups of pilots with each other.
///
/// A carrier offset turns all of a symbol's subcarriers by a common phase, and a sampling
/// clock offset adds a phase in proportion to subcarrier and time (Speth, Fechtel, Fock
/// and Meyr, IEEE Trans. Commun. 47(11), 1999). The common phases start from the turn
/// between neighbouring groups. Gauss-Newton steps of weighted least squares then refine
/// them, and fit the slip, which all ports share.
class pilot_track
{
public:
    /// \param seen (groups, antennas, width), with the known values divided out
    pilot_track(const resource_grid& grid,
                size_t port,
                const gr_complex* seen,
                size_t width);

    /// Turns the groups back, and averages them.
    /// \param slip in radians a subcarrier and symbol
    void align(double slip);

    /// Of the squared error, with respect to the slip.
    struct derivatives {
        double gradient = 0, curvature = 0;
    };

    /// After `align`: improves the common phases, and adds the port's part to `sums`.
    void refine(derivatives& sums);

    /// After `align`: adds the energy that each pilot's mean leaves over to `residuals`.
    /// Returns the correlation of what is left over between neighbouring pilots.
    complex add_residuals(double* residuals) const;

    /// After `align`: (antennas, pilots).
    const std::vector<std::vector<complex>>& means() const { return d_means; }

    /// Writes a phasor for every symbol. Between groups the phase runs straight.
    void write_common_phase(gr_complex* out) const;

private:
    const gr_complex* seen(size_t group, size_t antenna) const;
    const complex* aligned(size_t group, size_t antenna) const;

    const resource_grid& d_grid;
    const std::vector<size_t>& d_symbols;
    const gr_complex* d_seen;
    size_t d_width, d_count;
    std::vector<double> d_subcarriers, d_phases;
    std::vector<complex> d_aligned; // (groups, antennas, pilots)
    std::vector<std::vector<complex>> d_means;
};

} // namespace gr::scma
