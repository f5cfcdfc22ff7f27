// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/error_tally.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::scma {
namespace {

/// How many bytes at the start of two arrays agree.
size_t common_prefix(const uint8_t* a, const uint8_t* b, size_t size)
{
    size_t same = 0;
    for (uint64_t x, y; same + sizeof(x) <= size; same += sizeof(x)) {
        std::memcpy(&x, a + same, sizeof(x));
        std::memcpy(&y, b + same, sizeof(y));
        if (x != y) // little-endian, so the first byte is the lowest
            return same + __builtin_ctzll(x ^ y) / 8;
    }
    return std::mismatch(a + same, a + size, b + same).first - a;
}

} // namespace

error_tally::error_tally(int users, int bits_per_user, size_t window, uint64_t frame)
    : d_bits_per_user(bits_per_user), d_frame(frame)
{
    require(users > 0 && bits_per_user > 0 && frame > 0,
            "counting errors needs a user, a bit and a frame length");
    require(window <= 100'000'000,
            "the window may be at most 100,000,000 blocks; 0 averages over all of them");
    d_counts.bit_errors.resize(users);
    d_counts.symbol_errors.resize(users);
    d_counts.frame_errors.resize(users);
    d_last_bad_frame.resize(users);
    d_window.resize(window);
    d_whole_frames = d_counts;
}

void error_tally::reset()
{
    const uint64_t skipping =
        d_skipping ? d_skipping : (d_frame - d_counts.blocks % d_frame) % d_frame;
    *this = error_tally(
        d_counts.bit_errors.size(), d_bits_per_user, d_window.size(), d_frame);
    d_skipping = skipping;
}

void error_tally::realign()
{
    if (d_counts.blocks % d_frame)
        d_counts = d_whole_frames;
    d_skipping = d_frame_in_hand = 0;
    std::fill(d_last_bad_frame.begin(), d_last_bad_frame.end(), 0);
}

uint32_t error_tally::count_block(const uint8_t* sent, const uint8_t* decoded)
{
    const uint64_t frame =
        (d_frame == 1 ? d_counts.blocks : d_counts.blocks / d_frame) + 1;
    if (std::exchange(d_frame_in_hand, frame) != frame)
        d_frame_errors = d_bad_users = 0;
    uint32_t total = 0, newly_bad = 0;
    const size_t bits = d_bits_per_user, length = block_length();
    for (size_t at = 0;
         (at += common_prefix(sent + at, decoded + at, length - at)) < length;) {
        const uint32_t user = uint32_t(at) / uint32_t(bits);
        uint32_t errors = 0;
        for (at = user * bits; at < (user + 1) * bits; at++)
            errors += (sent[at] ^ decoded[at]) & 1;
        if (errors == 0)
            continue;
        const bool is_first = std::exchange(d_last_bad_frame[user], frame) != frame;
        d_counts.bit_errors[user] += errors;
        d_counts.symbol_errors[user]++;
        d_counts.frame_errors[user] += is_first;
        newly_bad += is_first;
        total += errors;
    }
    d_counts.squared_errors += total * (total + 2 * d_frame_errors);
    d_frame_errors += total;
    d_counts.squared_frame_errors += newly_bad * (newly_bad + 2 * d_bad_users);
    d_bad_users += newly_bad;
    return total;
}

void error_tally::add(const uint8_t* sent,
                      const uint8_t* decoded,
                      size_t blocks,
                      float* running_ber)
{
    const size_t skipped = std::min<uint64_t>(blocks, d_skipping);
    d_skipping -= skipped;
    if (running_ber)
        std::fill_n(running_ber, skipped, 0);
    const auto add_part = [&](size_t first, size_t end) {
        const size_t start = first * block_length();
        add_run(sent + start,
                decoded + start,
                end - first,
                running_ber ? running_ber + first : nullptr);
    };
    const size_t count = blocks - skipped;
    const size_t unfinished =
        std::min<uint64_t>(count, (d_counts.blocks + count) % d_frame);
    add_part(skipped, blocks - unfinished);
    if (d_counts.blocks % d_frame == 0)
        d_whole_frames = d_counts;
    add_part(blocks - unfinished, blocks);
}

void error_tally::add_run(const uint8_t* sent,
                          const uint8_t* decoded,
                          size_t blocks,
                          float* running_ber)
{
    const size_t length = block_length();
    const bool is_watched = running_ber || !d_window.empty();
    for (size_t block = 0; block < blocks; block++) {
        if (!is_watched) {
            const size_t start = block * length;
            const size_t clean =
                common_prefix(sent + start, decoded + start, (blocks - block) * length) /
                length;
            d_counts.blocks += clean;
            d_seen += clean;
            block += clean;
            if (block == blocks)
                return;
        }
        const uint8_t *own = sent + block * length, *found = decoded + block * length;
        const bool is_clean = is_watched && std::equal(own, own + length, found);
        const uint32_t errors = is_clean ? 0 : count_block(own, found);
        d_window_errors += errors;
        d_counts.blocks++;
        uint64_t span = ++d_seen;
        if (!d_window.empty()) {
            uint32_t& oldest = d_window[span % d_window.size()];
            d_window_errors -= oldest;
            oldest = errors;
            span = std::min<uint64_t>(span, d_window.size());
        }
        if (running_ber)
            running_ber[block] = double(d_window_errors) / (span * length);
    }
}

} // namespace gr::scma
