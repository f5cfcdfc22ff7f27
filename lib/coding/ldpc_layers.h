// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/ldpc_word.h>

namespace gr::scma {

/// What a layered decoder needs of a graph and its framing. A layer is a row of the base
/// graph, whose Z checks share no bit.
///
/// Columns of filler are left out, and so are the rows that an unsent parity column
/// silences. Each column is rotated so that its last edge has no shift.
struct ldpc_layers {
    struct edge {
        uint32_t column, shift;
    };
    /// Consecutive bits of one column.
    struct run {
        uint32_t column, first, count;
    };

    ldpc_layers(const framed_code& code, const ldpc_word& word);

    /// Two places just past a frame's LLRs, for the bits that have none.
    uint32_t unsent_place() const { return frame_length; }
    uint32_t filler_place() const { return frame_length + 1; }

    size_t users, frame_length, information_bits, lifting, columns = 0;
    std::vector<uint32_t> degrees; // of each layer
    std::vector<edge> edges;       // layer by layer
    std::vector<run> information;
    /// (users, columns, Z): where in a frame each bit is first sent.
    std::vector<uint32_t> places;
    /// For each place in a frame, the first with the same bit. Empty if no bit repeats.
    std::vector<uint32_t> first_places;
};

} // namespace gr::scma
