// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/ldpc_layers.h"

namespace gr::scma {

/// Where the beliefs of a group of W words lie, for vectors of some number of lanes.
///
/// A column's beliefs are (Z, W), so a lane holds one check of one word, and a layer is
/// Z W / lanes vectors. W = lanes is one word in each lane. A smaller W fills the lanes
/// from few words, stays in the cache, and lets decoded words drop out sooner. Lanes
/// never mix, so results don't depend on W.
///
/// A column lies in a slot, where it goes on cyclically for one more vector. A shift is
/// then an unaligned read. A layer writes the column back in its own order, to another
/// slot. Between iterations, column c rests unshifted in slot c.
struct ldpc_layout {
    ldpc_layout(const ldpc_layers& layers, size_t width, size_t lanes);

    /// The power of two W that decodes so many words the soonest.
    static size_t
    best_width(size_t lifting, size_t words, size_t lanes, bool stops_early);

    size_t width;   // W
    size_t length;  // of a column, Z W
    size_t vectors; // in a layer
    size_t slot;    // its size, a whole number of vectors
    size_t slots;
    /// (layers, vectors, degree): where each edge reads in an iteration, and at rest.
    std::vector<uint32_t> reads, resting_reads;
    /// (layers, degree): the start of the slot that each edge writes.
    std::vector<uint32_t> writes;
};

} // namespace gr::scma
