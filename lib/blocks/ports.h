// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>

namespace gr::scma {

/// From item sizes in bytes. The last `optional` ports may stay unconnected.
inline io_signature::sptr signature(const std::vector<size_t>& sizes, int optional = 0)
{
    if (sizes.empty())
        return io_signature::make(0, 0, 0);
    return io_signature::makev(
        sizes.size() - optional, sizes.size(), { sizes.begin(), sizes.end() });
}

/// Long buffers make thread switches rare. A buffer is also a whole number of pages, and
/// GNU Radio warns when it has to round one up by much.
inline long buffer_items(size_t item_size)
{
    const size_t page = sysconf(_SC_PAGESIZE);
    const size_t granule = page / std::gcd(page, item_size);
    const size_t wanted = std::clamp<size_t>((4 << 20) / item_size, 64, 16384);
    return (wanted + granule - 1) / granule * granule;
}

/// Returns whether it warned.
inline bool warn_of_packed_bytes(gr::logger& log, const uint8_t* bits, size_t count)
{
    if (std::accumulate(bits, bits + count, uint8_t(0), std::bit_or<uint8_t>()) <= 1)
        return false;
    log.warn("the input has bytes above 1, and only the lowest bit of each is sent. For "
             "packed bytes, as from a file, put SCMA Join Users (join_users) first");
    return true;
}

/// Ends the stream after a user's part has failed. Left to GNU Radio, the exception would
/// end one thread, and the flowgraph would wait for ever.
inline int give_up(gr::logger& log, const std::exception& error)
{
    log.error("{:s}", error.what());
    return block::WORK_DONE;
}

} // namespace gr::scma
