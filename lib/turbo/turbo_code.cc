// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include "scratch.h"
#include "simd/turbo_decode.h"
#include <gnuradio/scma/turbo_code.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace gr::scma {
namespace {

constexpr size_t widest_vector = 16;
constexpr size_t most_frame_bits = 1 << 26;

/// Part of the signal's format. std::shuffle differs among libraries, and this doesn't.
void interleave(std::vector<uint32_t>& values, uint64_t user)
{
    std::mt19937_64 random(user);
    for (size_t i = values.size(); i > 1; i--)
        std::swap(values[i - 1], values[random() % i]);
}

float usable(float llr) { return llr == llr ? std::clamp(llr, -1e3f, 1e3f) : 0; }

} // namespace

turbo_code::turbo_code(int users, int bits_per_codeword, turbo_options options)
    : d_users(users),
      d_bits_per_codeword(bits_per_codeword),
      d_options(options),
      d_mother(options.frame_bits)
{
    require(users > 0 && bits_per_codeword > 0, "a code needs a user and a bit");
    require(options.rate >= 0.01 && options.rate < 1,
            "the code rate must be at least 0.01 and below 1, not ",
            options.rate);
    require(options.iterations >= 1 && options.iterations <= 100,
            "turbo iterations must be from 1 to 100, not ",
            options.iterations);
    const size_t bits = d_bits_per_codeword;
    const size_t sent = bits * std::llround(frame_bits() / options.rate / bits);
    require(d_users * std::max(sent, d_mother.word_bits()) <= most_frame_bits,
            "a frame may have at most ",
            most_frame_bits,
            " bits over all users");
    d_sources.resize(d_users * sent);
    const std::vector<uint32_t> matched = d_mother.rate_matching(sent);
    for (size_t word = 0; word < d_users; word++) {
        std::vector<uint32_t> own = matched;
        interleave(own, word);
        for (size_t i = 0; i < sent; i++) {
            const size_t user = options.across_users ? (word + i / bits) % d_users : word;
            d_sources[(i / bits * d_users + user) * bits + i % bits] =
                word * d_mother.word_bits() + own[i];
        }
    }
    if (options.rate > 0.5)
        require_decodable();
}

/// Redundancy version 0 leaves out some information bits. At a high rate, the parity that
/// remains may not give them back.
void turbo_code::require_decodable() const
{
    const std::vector<float> zeros(d_sources.size(), 10);
    std::vector<float> information(d_users * frame_bits());
    decode(zeros.data(), information.data(), nullptr, 1);
    require(*std::min_element(information.begin(), information.end()) > 1,
            "at rate ",
            d_options.rate,
            ", LTE's puncturing of ",
            frame_bits(),
            " bits can't be decoded even without noise. Lower the rate a little, or "
            "change the frame size");
}

size_t turbo_code::batch_frames() const
{
    const size_t filling = widest_vector / std::gcd(widest_vector, d_users);
    return std::clamp<size_t>((1 << 21) / d_sources.size(), 1, filling);
}

void turbo_code::encode(const uint8_t* information, uint8_t* coded, size_t frames) const
{
    std::vector<uint8_t> storage(d_users * d_mother.word_bits());
    uint8_t* const words = storage.data();
    for (size_t frame = 0; frame < frames; frame++) {
        for (size_t user = 0; user < d_users; user++, information += frame_bits())
            d_mother.encode(information, words + user * d_mother.word_bits());
        for (uint32_t source : d_sources)
            *coded++ = words[source];
    }
}

void turbo_code::decode(const float* llrs,
                        float* information,
                        float* extrinsic,
                        size_t frames) const
{
    const size_t length = d_users * d_mother.word_bits(), sent = d_sources.size();
    const size_t batch = batch_frames();
    const scratch memory(batch * length * sizeof(float));
    float* const words = static_cast<float*>(memory.data());
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        std::fill_n(words, count * length, 0);
        for (size_t frame = 0; frame < count; frame++)
            for (size_t i = 0, start = (first + frame) * sent; i < sent; i++)
                words[frame * length + d_sources[i]] += usable(llrs[start + i]);
        simd::turbo_decode(d_mother,
                           d_options,
                           count * d_users,
                           words,
                           extrinsic != nullptr,
                           information + first * d_users * frame_bits());
        for (size_t frame = 0; extrinsic && frame < count; frame++)
            for (size_t i = 0, start = (first + frame) * sent; i < sent; i++)
                extrinsic[start + i] =
                    words[frame * length + d_sources[i]] - usable(llrs[start + i]);
    }
}

} // namespace gr::scma
