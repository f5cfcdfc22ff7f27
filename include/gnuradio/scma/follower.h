// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/scma/api.h>

#include <functional>

namespace gr::scma {

/// The key of the tag that an encoder puts on the first block of another codebook.
SCMA_API const pmt::pmt_t& codebook_key();
/// The key of the tag on the first block of a sweep's point. Its value is Eb/N0 in dB.
SCMA_API const pmt::pmt_t& point_key();

/// A block whose settings change on the very item that carries one of those tags.
class SCMA_API follower
{
public:
    using handler = std::function<void(const tag_t&)>;

    /// Call it before the flowgraph starts. `handle` runs on the block's own thread.
    void follow(handler handle) { d_handle = std::move(handle); }

protected:
    /// How many of the next `items` come before a tagged one.
    static int before_change(gr::block& block, int items);

    /// Handles the tags on the next item, and returns how many of `items` they hold for.
    int apply_changes(gr::block& block, int items) const;

private:
    handler d_handle;
};

} // namespace gr::scma
