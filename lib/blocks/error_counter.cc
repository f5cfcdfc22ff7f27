// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/error_counter.h>

namespace gr::scma {

error_counter::error_counter(const error_tally& tally)
    : vector_block("scma_error_counter",
                   { tally.block_length(), tally.block_length() },
                   { sizeof(float) },
                   1),
      d_tally(tally)
{
}

error_counts error_counter::counts() const
{
    const std::lock_guard lock(d_mutex);
    return d_tally.counts();
}

void error_counter::reset()
{
    const std::lock_guard lock(d_mutex);
    d_tally.reset();
}

// After a restart the frames begin anew: see frame_block::start.
bool error_counter::start()
{
    const std::lock_guard lock(d_mutex);
    if (nitems_read(0) == 0)
        d_tally.realign();
    return vector_block::start();
}

int error_counter::work(int items,
                        gr_vector_const_void_star& in,
                        gr_vector_void_star& out)
{
    const std::lock_guard lock(d_mutex);
    d_tally.add(static_cast<const uint8_t*>(in[0]),
                static_cast<const uint8_t*>(in[1]),
                items,
                out.empty() ? nullptr : static_cast<float*>(out[0]));
    forward_tags(items);
    return items;
}

} // namespace gr::scma
