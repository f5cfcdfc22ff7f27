// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/scma/follower.h>

#include <atomic>
#include <chrono>

namespace gr::scma {

/// A block that turns frames into frames. It buffers them inside, so they may be longer
/// than the flowgraph's buffers. A tag on the first input moves to its frame's first
/// item.
class SCMA_API frame_block : public gr::block, public follower
{
public:
    /// Input items that don't make a whole frame. If the stream ends so, a warning says
    /// it.
    size_t leftover() const { return d_held % d_in_items; }

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    bool start() override;
    bool stop() override;

protected:
    /// \param inputs, output item sizes in bytes
    /// \param in_items, out_items items in a frame
    /// \param batch the most frames for one call of `process`
    frame_block(const std::string& name,
                const std::vector<size_t>& inputs,
                size_t in_items,
                size_t output,
                size_t out_items,
                size_t batch);

    virtual void
    process(size_t frames, const gr_vector_const_void_star& in, void* out) = 0;

private:
    size_t take(size_t available, const gr_vector_const_void_star& in);
    void process_held();

    const std::vector<size_t> d_in_sizes;
    const size_t d_in_items, d_out_size, d_out_items, d_batch;
    std::vector<std::vector<char>> d_inputs;
    std::vector<char> d_output;
    std::atomic<size_t> d_held = 0;
    size_t d_ready = 0, d_sent = 0;
    uint64_t d_frames = 0;
    std::vector<tag_t> d_tags; // at their output offsets
    std::chrono::steady_clock::time_point d_deadline;
};

} // namespace gr::scma
