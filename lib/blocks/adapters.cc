// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/scma/adapters.h>

#include <cstring>

namespace gr::scma {

join_users::join_users(size_t streams, size_t width, bool packed, uint64_t frame)
    : block("scma_join_users",
            signature(std::vector<size_t>(streams, 1)),
            signature({ streams * width })),
      d_width(width),
      d_packed(packed),
      d_frame(frame),
      d_bits(streams)
{
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, buffer_items(streams * width));
}

// GNU Radio ends a block that asks for input from a stream that has ended.
void join_users::forecast(int, gr_vector_int& required)
{
    for (size_t stream = 0; stream < d_bits.size(); stream++)
        required[stream] =
            d_bits[stream].size() < d_width && !detail()->input(stream)->done();
}

void join_users::take(size_t stream,
                      const uint8_t* bytes,
                      size_t available,
                      size_t wanted_bits)
{
    std::vector<uint8_t>& bits = d_bits[stream];
    size_t taken = 0;
    for (; taken < available && bits.size() < wanted_bits; taken++)
        if (d_packed)
            for (int shift = 7; shift >= 0; shift--)
                bits.push_back(bytes[taken] >> shift & 1);
        else
            bits.push_back(bytes[taken]);
    consume(stream, taken);
}

bool join_users::has_ended(size_t stream) const
{
    const auto input = detail()->input(stream);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

size_t join_users::ready_items() const
{
    size_t ready = SIZE_MAX, longest = 0;
    for (size_t stream = 0; stream < d_bits.size(); stream++) {
        longest = std::max(longest, d_bits[stream].size());
        if (!has_ended(stream))
            ready = std::min(ready, d_bits[stream].size() / d_width);
    }
    if (ready != SIZE_MAX)
        return ready;
    const size_t last = (longest + d_width - 1) / d_width;
    const uint64_t into_frame = (detail()->nitems_written(0) + last) % d_frame;
    return last + (d_frame - into_frame) % d_frame;
}

int join_users::general_work(int room,
                             gr_vector_int& available,
                             gr_vector_const_void_star& in,
                             gr_vector_void_star& out)
{
    const size_t streams = d_bits.size();
    bool all_ended = true;
    for (size_t stream = 0; stream < streams; stream++) {
        const auto* bytes = static_cast<const uint8_t*>(in[stream]);
        take(stream, bytes, available[stream], room * d_width);
        all_ended = all_ended && has_ended(stream);
    }
    const size_t items = std::min<size_t>(room, ready_items());
    if (items == 0)
        return all_ended ? WORK_DONE : 0;
    for (size_t stream = 0; stream < streams; stream++) {
        std::vector<uint8_t>& bits = d_bits[stream];
        bits.resize(std::max(bits.size(), items * d_width));
        for (size_t item = 0; item < items; item++)
            std::copy_n(&bits[item * d_width],
                        d_width,
                        static_cast<uint8_t*>(out[0]) +
                            (item * streams + stream) * d_width);
        bits.erase(bits.begin(), bits.begin() + items * d_width);
    }
    return items;
}

split_users::split_users(std::vector<uint64_t> lengths,
                         size_t width,
                         size_t value_size,
                         bool packed)
    : block("scma_split_users",
            signature({ lengths.size() * width * value_size }),
            signature(std::vector<size_t>(lengths.size(), value_size))),
      d_width(width),
      d_value_size(value_size),
      d_packed(packed),
      d_remaining(std::move(lengths)),
      d_partial(d_remaining.size(), 1)
{
    set_tag_propagation_policy(TPP_DONT);
    set_output_multiple(width); // room for all of an item
}

void split_users::forecast(int, gr_vector_int& required) { required[0] = 1; }

size_t
split_users::copy(size_t stream, const uint8_t* in, size_t items, uint8_t* out) const
{
    const size_t size = d_width * d_value_size;
    for (size_t item = 0; item < items; item++)
        std::memcpy(
            out + item * size, in + (item * d_partial.size() + stream) * size, size);
    return items * d_width;
}

size_t split_users::pack(size_t stream, const uint8_t* in, size_t items, uint8_t* out)
{
    unsigned& partial = d_partial[stream];
    size_t made = 0;
    for (size_t item = 0; item < items; item++) {
        const uint8_t* bits = in + (item * d_partial.size() + stream) * d_width;
        for (size_t bit = 0; bit < d_width; bit++) {
            partial = partial << 1 | (bits[bit] & 1);
            if (partial > UINT8_MAX) {
                out[made++] = partial & UINT8_MAX;
                partial = 1;
            }
        }
    }
    return made;
}

int split_users::general_work(int room,
                              gr_vector_int& available,
                              gr_vector_const_void_star& in,
                              gr_vector_void_star& out)
{
    if (*std::max_element(d_remaining.begin(), d_remaining.end()) == 0)
        return WORK_DONE;
    const size_t items = std::min<size_t>(available[0], room / d_width);
    const auto* values = static_cast<const uint8_t*>(in[0]);
    for (size_t stream = 0; stream < out.size(); stream++) {
        auto* own = static_cast<uint8_t*>(out[stream]);
        const size_t made = d_packed ? pack(stream, values, items, own)
                                     : copy(stream, values, items, own);
        const uint64_t kept = std::min<uint64_t>(made, d_remaining[stream]);
        d_remaining[stream] -= kept;
        produce(stream, kept);
    }
    consume_each(items);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::scma
