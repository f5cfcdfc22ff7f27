// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::scma {

/// The turbo code of 3GPP TS 36.212, 5.1.3.2, before rate matching.
///
/// A word of K information bits has 3 K + 12 bits: the triples (x, z, z'), then the first
/// encoder's three (x, z) tail pairs, then the second's.
class SCMA_API lte_turbo
{
public:
    /// \param information_bits one of the standard's 188 sizes, from 40 to 6144
    explicit lte_turbo(int information_bits);

    size_t information_bits() const { return d_interleaver.size(); }
    size_t word_bits() const { return 3 * information_bits() + 12; }

    /// The second encoder's i-th input is information bit `interleaver()[i]`.
    const std::vector<uint32_t>& interleaver() const { return d_interleaver; }

    void encode(const uint8_t* information, uint8_t* word) const;

    /// Which bit of the word each of `count` sent bits is, by the circular buffer of
    /// 5.1.4.1 at redundancy version 0.
    std::vector<uint32_t> rate_matching(size_t count) const;

private:
    std::vector<uint32_t> d_interleaver;
};

struct turbo_options {
    int frame_bits = 1024;
    /// Rounded so that a frame fills whole blocks.
    double rate = 0.5;
    /// Whether each word is dealt out to all users, rather than sent by its own.
    bool across_users = false;
    int iterations = 6;
    /// Exact, or else max-log with its extrinsic values scaled by 0.75.
    bool log_map = false;
    /// Stop a word once both component decoders agree on every bit, with confidence.
    bool early_stopping = true;
};

/// Frames of one turbo word for each user, rate-matched, interleaved and laid out as SCMA
/// blocks. All methods may be called from several threads at once.
class SCMA_API turbo_code
{
public:
    turbo_code(int users, int bits_per_codeword, turbo_options options = {});

    const lte_turbo& mother() const { return d_mother; }
    size_t users() const { return d_users; }
    size_t frame_bits() const { return d_mother.information_bits(); }
    size_t block_bits() const { return d_users * d_bits_per_codeword; }
    size_t frame_blocks() const { return d_sources.size() / block_bits(); }

    /// A number of frames whose words fill whole vectors, memory allowing.
    size_t batch_frames() const;

    /// (frames, users, frame_bits) to (frames * frame_blocks, users, bits).
    void encode(const uint8_t* information, uint8_t* coded, size_t frames) const;

    /// From the coded bits' LLRs to the information bits', in the shapes of `encode`.
    /// A NaN counts as 0.
    /// \param extrinsic receives what the code adds to each coded bit, unless it is null
    void
    decode(const float* llrs, float* information, float* extrinsic, size_t frames) const;

private:
    void require_decodable() const;

    size_t d_users;
    size_t d_bits_per_codeword;
    turbo_options d_options;
    lte_turbo d_mother;
    std::vector<uint32_t> d_sources; // for each bit sent, its place in the frame's words
};

} // namespace gr::scma
