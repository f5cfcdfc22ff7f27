// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/vector_block.h>

#include <mutex>
#include <optional>

namespace gr::scma {

/// Seeded random bits. Out: `length` bytes, each 0 or 1.
class SCMA_API bit_source : public vector_block
{
public:
    using sptr = std::shared_ptr<bit_source>;

    /// \param blocks how many to send; without it the stream is endless
    bit_source(size_t length,
               uint64_t seed = 0,
               std::optional<uint64_t> blocks = {},
               uint64_t first_block = 0);

    /// At the next multiple of `frame` items, goes back to the start of the seed's
    /// sequence, and tags that item as the first of a sweep's point.
    void begin_point(double ebn0_db, uint64_t frame);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    size_t d_length;
    uint64_t d_seed;
    uint64_t d_next_block;
    uint64_t d_remaining;
    std::mutex d_mutex;
    std::optional<double> d_next_point;
    uint64_t d_frame = 1;
};

} // namespace gr::scma
