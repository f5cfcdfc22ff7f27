// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::scma {

struct error_counts {
    uint64_t blocks = 0;
    std::vector<uint64_t> bit_errors;    ///< for each user
    std::vector<uint64_t> symbol_errors; ///< for each user
    std::vector<uint64_t> frame_errors;  ///< for each user
    /// Sum over frames of (bit errors in the frame)², which gives the BER's variance.
    uint64_t squared_errors = 0;
    /// Sum over frames of (users with an error in the frame)², for the FER's.
    uint64_t squared_frame_errors = 0;
};

/// Counts bit and symbol errors between two streams of (users, bits) blocks.
class SCMA_API error_tally
{
public:
    /// \param window blocks that the running BER looks back over; 0 for all of them
    /// \param frame blocks that share a code word or a fade, and so err together
    error_tally(int users, int bits_per_user, size_t window = 0, uint64_t frame = 1);

    size_t block_length() const { return d_counts.bit_errors.size() * d_bits_per_user; }

    /// \param running_ber receives the BER after each block, unless it is null
    void
    add(const uint8_t* sent, const uint8_t* decoded, size_t blocks, float* running_ber);

    const error_counts& counts() const { return d_counts; }

    /// Starts again from zero, with the stream's next whole frame.
    void reset();

    /// Forgets an unfinished frame, and takes the next block as the start of one.
    void realign();

private:
    void add_run(const uint8_t* sent,
                 const uint8_t* decoded,
                 size_t blocks,
                 float* running_ber);
    uint32_t count_block(const uint8_t* sent, const uint8_t* decoded);

    size_t d_bits_per_user;
    uint64_t d_frame;
    error_counts d_counts;
    error_counts d_whole_frames; // the counts when the frame in hand began
    uint64_t d_skipping = 0;     // blocks left of the frame that a reset cut
    uint64_t d_frame_in_hand = 0, d_frame_errors = 0, d_bad_users = 0;
    std::vector<uint64_t> d_last_bad_frame; // for each user, counting from 1
    std::vector<uint32_t> d_window;         // a ring of the latest blocks' errors
    uint64_t d_window_errors = 0, d_seen = 0;
};

} // namespace gr::scma
