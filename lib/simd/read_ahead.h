// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/factor_graph.h"

#include <algorithm>

namespace gr::scma::simd {

/// Asks the cache for the next vector's gains, a few lines in each iteration.
/// Asking for all at once would stall until most had arrived.
class read_ahead
{
public:
    /// \param lanes the blocks in a vector
    read_ahead(const factor_graph& graph,
               const detector_options& options,
               const observation& input,
               size_t lanes)
        : d_gains(reinterpret_cast<const char*>(input.gains)),
          d_blocks(input.blocks),
          d_lanes(lanes),
          d_row_bytes(graph.gains_length(input.layout) * sizeof(gr_complex))
    {
        // Early stopping may end a vector after two iterations.
        const size_t iterations = options.early_stopping ? 2 : options.iterations;
        d_step = lanes * d_row_bytes / iterations + 1;
    }

    /// Aims at the vector after the one that starts with block `first`.
    void follow(size_t first)
    {
        d_next = std::min(first + d_lanes, d_blocks) * d_row_bytes;
        d_end = std::min(first + 2 * d_lanes, d_blocks) * d_row_bytes;
    }

    [[gnu::always_inline]] void advance()
    {
        const size_t stop = std::min(d_next + d_step, d_end);
        size_t next = d_next;
        for (; next < stop; next += 4 * cache_line)
            for (size_t line = 0; line < 4; line++)
                __builtin_prefetch(d_gains + next + line * cache_line);
        d_next = next;
    }

private:
    static constexpr size_t cache_line = 64;

    const char* d_gains;
    size_t d_blocks, d_lanes, d_row_bytes, d_step;
    size_t d_next = 0, d_end = 0;
};

} // namespace gr::scma::simd
