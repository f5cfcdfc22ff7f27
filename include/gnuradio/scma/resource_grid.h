// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/complex.h>

#include <vector>

namespace gr::scma {

/// What a receiver must know of a resource grid. phy/grid.py explains it, and
/// makes it. A *place* counts along the used subcarriers.
struct resource_grid {
    size_t fft_size, symbols, antennas, resources;
    std::vector<int> subcarriers;
    /// Rising by one.
    std::vector<int> delays;
    /// Of each port's pilots, rising.
    std::vector<std::vector<size_t>> pilot_places, pilot_symbols;
    /// Between a port's pilots, in subcarriers.
    int pilot_spacing;
    /// Of each block's resources, (blocks, resources). The blocks fill the symbols in
    /// order.
    std::vector<size_t> data_places;
    std::vector<gr_complex> data_phases;
    /// Of each block.
    std::vector<size_t> data_symbols;
    float data_scale;

    size_t ports() const { return pilot_places.size(); }
    size_t groups() const { return pilot_symbols[0].size(); }
    size_t places() const { return subcarriers.size(); }
    size_t blocks() const { return data_symbols.size(); }
    /// In (antennas, symbols, places).
    size_t cells() const { return antennas * symbols * places(); }
};

} // namespace gr::scma
