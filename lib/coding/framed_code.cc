// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/word_code.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace gr::scma {
namespace {

constexpr size_t most_frame_bits = 1 << 26;
constexpr size_t most_batch_bits = 1 << 21; // 8 MiB of LLRs

/// Part of the signal's format. std::shuffle differs among libraries, and this doesn't.
void interleave(std::vector<uint32_t>& values, uint64_t user)
{
    std::mt19937_64 random(user);
    for (size_t i = values.size(); i > 1; i--)
        std::swap(values[i - 1], values[random() % i]);
}

/// Gives each bit of the codewords its own run of the values, and shuffles within the
/// runs.
void interleave_in_order(std::vector<uint32_t>& values, size_t bits, uint64_t user)
{
    const std::vector<uint32_t> all = values;
    const size_t blocks = all.size() / bits;
    for (size_t bit = 0; bit < bits; bit++) {
        std::vector<uint32_t> run(all.begin() + bit * blocks,
                                  all.begin() + (bit + 1) * blocks);
        interleave(run, user * bits + bit);
        for (size_t block = 0; block < blocks; block++)
            values[block * bits + bit] = run[block];
    }
}

size_t blocks_at(double rate, size_t information_bits, int bits_per_codeword)
{
    require(rate >= 0.01 && rate < 1,
            "the code rate must be at least 0.01 and below 1, not ",
            rate);
    return std::llround(information_bits / rate / std::max(bits_per_codeword, 1));
}

} // namespace

framed_code::framed_code(int users,
                         int bits_per_codeword,
                         std::shared_ptr<const word_code> word,
                         double rate,
                         bool across_users,
                         bool ordered_bits)
    : frame_code(users,
                 bits_per_codeword,
                 word->information_bits(),
                 blocks_at(rate, word->information_bits(), bits_per_codeword)),
      d_word(std::move(word))
{
    const size_t words = users, bits = bits_per_codeword, sent = frame_blocks() * bits;
    require(words * std::max(sent, d_word->word_bits()) <= most_frame_bits,
            "a frame may have at most ",
            most_frame_bits,
            " bits over all users");
    d_sources.resize(coded_length());
    const std::vector<uint32_t> matched = d_word->rate_matching(sent);
    for (size_t index = 0; index < words; index++) {
        std::vector<uint32_t> own = matched;
        if (ordered_bits)
            interleave_in_order(own, bits, index);
        else
            interleave(own, index);
        for (size_t i = 0; i < sent; i++) {
            const size_t block = i / bits;
            const size_t user = across_users ? (index + block) % words : index;
            d_sources[(block * words + user) * bits + i % bits] =
                index * d_word->word_bits() + own[i];
        }
    }
}

size_t framed_code::frames_filling(size_t lanes) const
{
    const size_t filling = lanes / std::gcd(lanes, users());
    return std::clamp<size_t>(most_batch_bits / coded_length(), 1, filling);
}

void framed_code::encode(const uint8_t* information, uint8_t* coded, size_t frames) const
{
    const size_t word_bits = d_word->word_bits();
    std::vector<uint8_t> storage(users() * word_bits);
    uint8_t* const words = storage.data();
    for (size_t frame = 0; frame < frames; frame++) {
        d_word->encode_all(information + frame * information_length(), words, users());
        for (uint32_t source : d_sources)
            *coded++ = words[source];
    }
}

} // namespace gr::scma
