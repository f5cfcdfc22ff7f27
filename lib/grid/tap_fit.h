// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/matrix.h"
#include <gnuradio/scma/resource_grid.h>

#include <memory>

namespace gr::scma {

/// From one port's pilots to its delay taps. F takes the taps to the pilots, and each of
/// its rows has its pilot's weight.
class tap_fit
{
public:
    /// With weights of 1.
    tap_fit(const resource_grid& grid, size_t port);

    /// The same port, with a weight for each pilot.
    tap_fit(const tap_fit& unweighted, const float* weights);

    /// A channel that fades independently of the port's others.
    struct mode {
        /// (antennas, pilots), which have their weights already.
        std::vector<std::vector<complex>> pilots;
        /// Of the port's power.
        double share;
    };

    /// The LMMSE estimate, (F'F + N0 / prior)^-1 F' pilots, as (modes * antennas,
    /// delays). The modes have one delay profile, which a least-squares fit supplies.
    std::vector<std::vector<complex>> lmmse(const std::vector<mode>& modes,
                                            double noise_variance) const;

private:
    tap_fit(std::shared_ptr<const matrix> adjoint, std::vector<double> weights);

    /// F' pilots
    std::vector<complex> matched(std::vector<complex> pilots) const;
    /// F'F plus a diagonal, factored.
    matrix loaded_gram(const std::vector<double>& diagonal) const;
    std::vector<double> prior(const std::vector<mode>& modes,
                              const std::vector<std::vector<complex>>& matched,
                              double noise_variance) const;
    double tap_energy() const { return d_gram[0].real(); }

    std::shared_ptr<const matrix> d_adjoint; // without the weights
    std::vector<double> d_weights;
    std::vector<complex> d_gram; // F'F is a Toeplitz matrix, and this its first column
    matrix d_least_squares;
};

} // namespace gr::scma
