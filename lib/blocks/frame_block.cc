// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/scma/frame_block.h>

#include <cstring>
#include <thread>

namespace gr::scma {

using namespace std::chrono_literals;

frame_block::frame_block(const std::string& name,
                         const std::vector<size_t>& inputs,
                         size_t in_items,
                         size_t output,
                         size_t out_items,
                         size_t batch)
    : block(name, signature(inputs), signature({ output })),
      d_in_sizes(inputs),
      d_in_items(in_items),
      d_out_size(output),
      d_out_items(out_items),
      d_batch(batch),
      d_output(batch * out_items * output)
{
    for (size_t size : inputs)
        d_inputs.emplace_back(batch * in_items * size);
    set_relative_rate(uint64_t(out_items), uint64_t(in_items));
    set_tag_propagation_policy(TPP_CUSTOM);
    set_min_output_buffer(0, buffer_items(output));
}

// A block that asks for input is ended when its input ends. So one with work in hand asks
// for none.
void frame_block::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), d_sent == d_ready && d_held < d_in_items);
}

size_t frame_block::take(size_t available, const gr_vector_const_void_star& in)
{
    const size_t held = d_held, items = std::min(available, d_batch * d_in_items - held);
    for (size_t port = 0; port < in.size(); port++)
        std::memcpy(d_inputs[port].data() + held * d_in_sizes[port],
                    in[port],
                    items * d_in_sizes[port]);
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, items);
    for (tag_t& tag : tags) {
        tag.offset =
            (d_frames + (held + tag.offset - nitems_read(0)) / d_in_items) * d_out_items;
        d_tags.push_back(tag);
    }
    consume_each(items);
    if (held < d_in_items)
        d_deadline = std::chrono::steady_clock::now() + 5ms;
    d_held += items;
    return items;
}

void frame_block::process_held()
{
    const size_t frames = d_held / d_in_items, used = frames * d_in_items;
    gr_vector_const_void_star in;
    for (const auto& input : d_inputs)
        in.push_back(input.data());
    process(frames, in, d_output.data());
    d_held -= used;
    for (size_t port = 0; port < in.size(); port++)
        std::memmove(d_inputs[port].data(),
                     d_inputs[port].data() + used * d_in_sizes[port],
                     d_held * d_in_sizes[port]);

    const uint64_t first = d_frames * d_out_items,
                   end = (d_frames += frames) * d_out_items;
    const auto later = std::stable_partition(
        d_tags.begin(), d_tags.end(), [&](const tag_t& tag) { return tag.offset < end; });
    std::for_each(d_tags.begin(), later, [&](tag_t tag) {
        tag.offset += nitems_written(0) - first;
        add_item_tag(0, tag);
    });
    d_tags.erase(d_tags.begin(), later);
    d_sent = 0;
    d_ready = frames * d_out_items;
}

int frame_block::general_work(int room,
                              gr_vector_int& available,
                              gr_vector_const_void_star& in,
                              gr_vector_void_star& out)
try {
    if (d_sent == d_ready) {
        const int arrived = *std::min_element(available.begin(), available.end());
        // Whole frames from before a change must be processed before it.
        const size_t taken = take(d_held < d_in_items ? apply_changes(*this, arrived)
                                                      : before_change(*this, arrived),
                                  in);
        if (d_held < d_in_items)
            return 0;
        // More frames fill more SIMD lanes, which is worth a short wait.
        if (d_held < d_batch * d_in_items &&
            std::chrono::steady_clock::now() < d_deadline) {
            if (!taken)
                std::this_thread::sleep_for(200us);
            return 0;
        }
        process_held();
    }
    const size_t items = std::min<size_t>(room, d_ready - d_sent);
    std::memcpy(out[0], d_output.data() + d_sent * d_out_size, items * d_out_size);
    d_sent += items;
    return items;
} catch (const std::exception& error) {
    return give_up(*d_logger, error);
}

// A flowgraph that starts again, as it does at unlock(), has new and empty buffers. So
// every block along the chain drops what it holds, and they all begin a frame together.
bool frame_block::start()
{
    if (nitems_read(0) == 0) {
        d_held = d_ready = d_sent = d_frames = 0;
        d_tags.clear();
    }
    return block::start();
}

bool frame_block::stop()
{
    // A stream that was paused or stopped by hand is always within a frame.
    if (leftover() && detail()->input(0)->done())
        d_logger->warn(
            "the stream stopped within a frame: {} of its {} items were left over",
            leftover(),
            d_in_items);
    return block::stop();
}

} // namespace gr::scma
