// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include "require.h"
#include <gnuradio/scma/encoder.h>
#include <gnuradio/scma/follower.h>

namespace gr::scma {

encoder::encoder(const codeword_mapper& mapper)
    : vector_block("scma_encoder",
                   { sizeof(uint8_t) * mapper.users() * mapper.bits_per_codeword() },
                   { sizeof(float) * mapper.users() * mapper.length() }),
      d_mapper(mapper),
      d_next_mapper(mapper)
{
}

void encoder::change(const codeword_mapper& mapper,
                     pmt::pmt_t announcement,
                     uint64_t frame)
{
    const std::lock_guard lock(d_mutex);
    require(mapper.users() == d_mapper.users() && mapper.length() == d_mapper.length() &&
                mapper.bits_per_codeword() == d_mapper.bits_per_codeword() && frame > 0,
            "an encoder can only change to a codebook of the same shape");
    d_next_mapper = mapper;
    d_announcement = announcement;
    d_is_pending = true;
    d_frame = frame;
}

// A restart empties the buffers, perhaps of the tag. Repeating it is harmless.
bool encoder::start()
{
    const std::lock_guard lock(d_mutex);
    if (nitems_written(0) == 0 && d_announcement)
        d_is_pending = true;
    return vector_block::start();
}

int encoder::apply_change(int items)
{
    const std::lock_guard lock(d_mutex);
    if (!d_is_pending)
        return items;
    if (const uint64_t into_frame = nitems_written(0) % d_frame)
        return std::min<uint64_t>(items, d_frame - into_frame);
    d_mapper = d_next_mapper;
    add_item_tag(0, nitems_written(0), codebook_key(), d_announcement);
    d_is_pending = false;
    return items;
}

int encoder::work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    items = apply_change(items);
    const auto* bits = static_cast<const uint8_t*>(in[0]);
    const size_t count = items * input_signature()->sizeof_stream_item(0);
    d_warned = d_warned || warn_of_packed_bytes(*d_logger, bits, count);
    d_mapper.map(bits, static_cast<float*>(out[0]), items);
    forward_tags(items);
    return items;
}

} // namespace gr::scma
