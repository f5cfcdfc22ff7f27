// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the bindings of the grid and of the modem share.

#include "arrays.h"
#include <gnuradio/scma/block_reader.h>

using complexes = array<gr_complex>;

template <class T>
array<T> shaped(const std::vector<T>& values, std::vector<size_t> shape)
{
    return array<T>(std::move(shape), values.data());
}

/// The fields of `measured_frame`.
using measured = std::tuple<complexes,
                            complexes,
                            complexes,
                            double,
                            float,
                            std::optional<complexes>,
                            std::optional<array<float>>>;

inline gr::scma::measured_frame frame_of(const gr::scma::resource_grid& grid,
                                         const measured& given)
{
    const auto& [cells, responses, common_phase, slip, noise, moving, weights] = given;
    return { rows(cells, 1, grid.cells()),
             rows(responses, grid.ports(), grid.antennas * grid.places()),
             rows(common_phase, grid.ports(), grid.symbols),
             slip,
             noise,
             rows(moving, grid.ports(), grid.cells()),
             rows(weights, 1, grid.places()) };
}
