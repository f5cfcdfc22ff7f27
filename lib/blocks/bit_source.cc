// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/bit_source.h>
#include <gnuradio/scma/follower.h>
#include <gnuradio/scma/transmitter.h>

#include <algorithm>

namespace gr::scma {

bit_source::bit_source(size_t length,
                       uint64_t seed,
                       std::optional<uint64_t> blocks,
                       uint64_t first_block)
    : vector_block("scma_bit_source", {}, { length }),
      d_length(length),
      d_seed(seed),
      d_next_block(first_block),
      d_remaining(blocks.value_or(UINT64_MAX))
{
}

void bit_source::begin_point(double ebn0_db, uint64_t frame)
{
    const std::lock_guard lock(d_mutex);
    d_next_point = ebn0_db;
    d_frame = frame;
}

int bit_source::work(int items, gr_vector_const_void_star&, gr_vector_void_star& out)
{
    if (d_remaining == 0)
        return WORK_DONE;
    const std::lock_guard lock(d_mutex);
    if (const uint64_t into_frame = nitems_written(0) % d_frame;
        d_next_point && into_frame) {
        items = std::min<uint64_t>(items, d_frame - into_frame);
    } else if (d_next_point) {
        add_item_tag(0, nitems_written(0), point_key(), pmt::from_double(*d_next_point));
        d_next_point.reset();
        d_next_block = 0;
    }
    const size_t blocks = std::min<uint64_t>(items, d_remaining);
    random_bits(d_seed,
                d_next_block * d_length,
                blocks * d_length,
                static_cast<uint8_t*>(out[0]));
    d_next_block += blocks;
    d_remaining -= blocks;
    return blocks;
}

} // namespace gr::scma
