// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/frame_code.h>

#include <vector>

namespace gr::scma {

/// A binary block code, which knows nothing of users or SCMA blocks.
class SCMA_API word_code
{
public:
    virtual ~word_code() = default;

    virtual size_t information_bits() const = 0;
    /// Before rate matching.
    virtual size_t word_bits() const = 0;

    virtual void encode(const uint8_t* information, uint8_t* word) const = 0;

    /// Encodes `count` words, which lie one after another.
    virtual void
    encode_all(const uint8_t* information, uint8_t* words, size_t count) const
    {
        for (size_t i = 0; i < count; i++)
            encode(information + i * information_bits(), words + i * word_bits());
    }

    /// Which bit of the word each of `count` sent bits is.
    virtual std::vector<uint32_t> rate_matching(size_t count) const = 0;
};

/// The framing that all word codes share: one word for each user, rate-matched,
/// interleaved and laid out as SCMA blocks. A subclass adds its decoder.
class SCMA_API framed_code : public frame_code
{
public:
    const word_code& word() const { return *d_word; }

    /// For each bit sent in a frame, its place in the frame's (users, word_bits) words.
    const std::vector<uint32_t>& sources() const { return d_sources; }

    void encode(const uint8_t* information, uint8_t* coded, size_t frames) const override;

protected:
    /// \param rate is rounded so that a frame fills whole blocks
    /// \param across_users whether each word is dealt out to all users, rather than sent
    /// by its own
    /// \param ordered_bits whether the first bits of a word, which hold the information,
    /// go to the first bit of each codeword, and so on (TS 38.212, 5.4.2.2). On Gray QAM
    /// those are the safest
    framed_code(int users,
                int bits_per_codeword,
                std::shared_ptr<const word_code> word,
                double rate,
                bool across_users,
                bool ordered_bits = false);

    /// The fewest frames whose words fill vectors of `lanes` words, memory allowing.
    size_t frames_filling(size_t lanes) const;

private:
    std::shared_ptr<const word_code> d_word;
    std::vector<uint32_t> d_sources;
};

} // namespace gr::scma
