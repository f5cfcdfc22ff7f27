// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/word_code.h>

#include <functional>

namespace gr::scma {

/// The turbo code of 3GPP TS 36.212, 5.1.3.2, before rate matching.
///
/// A word of K information bits has 3 K + 12 bits: the triples (x, z, z'), then the first
/// encoder's three (x, z) tail pairs, then the second's.
class SCMA_API lte_turbo : public word_code
{
public:
    /// \param information_bits one of the standard's 188 sizes, from 40 to 6144
    explicit lte_turbo(int information_bits);

    size_t information_bits() const override { return d_interleaver.size(); }
    size_t word_bits() const override { return 3 * information_bits() + 12; }

    /// The second encoder's i-th input is information bit `interleaver()[i]`.
    const std::vector<uint32_t>& interleaver() const { return d_interleaver; }

    void encode(const uint8_t* information, uint8_t* word) const override;

    /// Which bit of the word each of `count` sent bits is, by the circular buffer of
    /// 5.1.4.1 at redundancy version 0.
    std::vector<uint32_t> rate_matching(size_t count) const override;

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
    /// See framed_code.
    bool ordered_bits = false;
};

/// Frames of one LTE turbo word for each user.
class SCMA_API turbo_code : public framed_code
{
public:
    turbo_code(int users, int bits_per_codeword, turbo_options options = {});

    const lte_turbo& mother() const { return static_cast<const lte_turbo&>(word()); }
    const turbo_options& options() const { return d_options; }

    size_t batch_frames() const override;
    size_t filling_frames() const override;
    std::unique_ptr<frame_decoder> decoder(size_t frames, int rounds) const override;

    /// As `frame_decoder::decode`, for some of the words of some frames. Word w of frame
    /// f has the number f * users + w.
    /// \param is_done may say of a word, once its information is written, that it needs
    /// no extrinsic values
    void decode_words(const std::vector<size_t>& words,
                      const float* llrs,
                      float* information,
                      float* extrinsic,
                      const std::function<bool(size_t word)>& is_done = {}) const;

private:
    /// A sent bit's place in its word, and among its frame's coded bits.
    struct sent_bit {
        uint32_t in_word, in_frame;
    };

    void require_mild_puncturing() const;

    turbo_options d_options;
    std::vector<std::vector<sent_bit>> d_sent; // for each word of a frame
};

} // namespace gr::scma
