// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::scma {

/// A cyclic redundancy check at the end of a word. phy/codes/crc.py defines the kinds.
///
/// Arrays hold one bit in each byte, and `word_bits` counts the payload and the check.
class SCMA_API crc
{
public:
    /// \param bits 16 or 24 for 5G's CRC-16 and CRC-24A, or 32 for zlib's CRC-32
    /// \param whitening bits that are added to the whole word, check included: nothing,
    /// one row for all users, or a row for each
    explicit crc(int bits, std::vector<std::vector<uint8_t>> whitening = {});

    size_t bits() const { return d_bits; }

    /// Throws unless words of this length fit the check and the whitening.
    void require_word(size_t word_bits) const;

    /// Writes a payload and its check to `word`, and whitens them.
    void
    attach(const uint8_t* payload, size_t word_bits, size_t user, uint8_t* word) const;

    bool passes(const uint8_t* word, size_t word_bits, size_t user) const;

    /// Checks the decisions on these LLRs. If all are 0, nothing was heard, and the word
    /// fails: 5G's checks would pass it as a word of zeros.
    bool passes(const float* llrs, size_t word_bits, size_t user) const;

    /// The payload's whole bytes, without the whitening. The highest bit comes first.
    std::string payload_bytes(const uint8_t* word, size_t word_bits, size_t user) const;

private:
    void toggle_whitening(uint8_t* word, size_t word_bits, size_t user) const;
    bool passes_copy(std::vector<uint8_t> word, size_t user) const;
    /// The result's highest bit is the first to be sent.
    uint32_t checksum(const uint8_t* payload, size_t count) const;
    uint32_t shifted(uint32_t remainder) const;

    size_t d_bits;
    /// This and the remainders lie in the highest `d_bits` bits.
    uint32_t d_polynomial;
    std::array<uint32_t, 256> d_byte_remainders;
    std::vector<std::vector<uint8_t>> d_whitening;
};

} // namespace gr::scma
