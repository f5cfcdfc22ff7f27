// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/crc.h>

#include <algorithm>
#include <cstring>
#include <functional>

namespace gr::scma {
namespace {

/// This one starts from all ones, takes each byte from its lowest bit, and ends by
/// reversing and inverting the remainder. 5G's are plain polynomial divisions.
constexpr size_t zlib_bits = 32;

/// Without its highest term, and shifted to the top of 32 bits.
uint32_t polynomial_of(int bits)
{
    if (bits == 16)
        return 0x1021u << 16; // gCRC16 of TS 38.212, 5.1
    if (bits == 24)
        return 0x864cfbu << 8; // gCRC24A
    require(bits == zlib_bits, "a CRC has 16, 24 or 32 bits, not ", bits);
    return 0x04c11db7;
}

/// Multiplying eight bytes of 0 or 1 by one of these gathers them in the top byte.
constexpr uint64_t first_highest = 0x8040201008040201, first_lowest = 0x0102040810204080;
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

uint8_t packed_byte(const uint8_t* bits, uint64_t order)
{
    uint64_t eight;
    std::memcpy(&eight, bits, sizeof eight);
    return eight * order >> 56;
}

uint32_t reversed(uint32_t value)
{
    uint32_t result = 0;
    for (int bit = 0; bit < 32; bit++)
        result = result << 1 | (value >> bit & 1);
    return result;
}

} // namespace

crc::crc(int bits, std::vector<std::vector<uint8_t>> whitening)
    : d_bits(bits), d_polynomial(polynomial_of(bits)), d_whitening(std::move(whitening))
{
    for (uint32_t byte = 0; byte < d_byte_remainders.size(); byte++) {
        uint32_t remainder = byte << 24;
        for (int bit = 0; bit < 8; bit++)
            remainder = shifted(remainder);
        d_byte_remainders[byte] = remainder;
    }
}

void crc::require_word(size_t word_bits) const
{
    require(word_bits >= d_bits,
            "a word of ",
            word_bits,
            " bits can't hold a CRC of ",
            d_bits,
            ": use longer words or a shorter CRC");
    for (const std::vector<uint8_t>& row : d_whitening)
        require(row.size() == word_bits,
                "the whitening is for words of ",
                row.size(),
                " bits with their CRC, not ",
                word_bits);
}

void crc::attach(const uint8_t* payload,
                 size_t word_bits,
                 size_t user,
                 uint8_t* word) const
{
    require_word(word_bits);
    const size_t count = word_bits - d_bits;
    const uint32_t sum = checksum(payload, count);
    std::copy_n(payload, count, word);
    for (size_t n = 0; n < d_bits; n++)
        word[count + n] = sum >> (31 - n) & 1;
    toggle_whitening(word, word_bits, user);
}

bool crc::passes(const uint8_t* word, size_t word_bits, size_t user) const
{
    return passes_copy({ word, word + word_bits }, user);
}

bool crc::passes(const float* llrs, size_t word_bits, size_t user) const
{
    const float* const end = llrs + word_bits;
    std::vector<uint8_t> word(word_bits);
    std::transform(llrs, end, word.data(), [](float llr) { return llr < 0; });
    const bool is_heard = std::any_of(llrs, end, [](float llr) { return llr != 0; });
    return passes_copy(std::move(word), user) && is_heard;
}

std::string crc::payload_bytes(const uint8_t* word, size_t word_bits, size_t user) const
{
    require_word(word_bits);
    std::vector<uint8_t> plain(word, word + word_bits);
    toggle_whitening(plain.data(), word_bits, user);
    std::string bytes((word_bits - d_bits) / 8, 0);
    for (size_t n = 0; n < bytes.size(); n++)
        bytes[n] = packed_byte(&plain[8 * n], first_highest);
    return bytes;
}

void crc::toggle_whitening(uint8_t* word, size_t word_bits, size_t user) const
{
    if (d_whitening.empty())
        return;
    const uint8_t* const row = d_whitening[user % d_whitening.size()].data();
    std::transform(word, word + word_bits, row, word, std::bit_xor());
}

bool crc::passes_copy(std::vector<uint8_t> word, size_t user) const
{
    require_word(word.size());
    toggle_whitening(word.data(), word.size(), user);
    const size_t count = word.size() - d_bits;
    uint32_t sent = 0;
    for (size_t n = 0; n < d_bits; n++)
        sent |= uint32_t(word[count + n]) << (31 - n);
    return sent == checksum(word.data(), count);
}

uint32_t crc::checksum(const uint8_t* payload, size_t count) const
{
    const bool is_zlib = d_bits == zlib_bits;
    const uint64_t order = is_zlib ? first_lowest : first_highest;
    const size_t whole = count - count % 8;
    uint32_t remainder = is_zlib ? ~0u : 0;
    for (size_t n = 0; n < whole; n += 8) {
        const uint8_t leading = remainder >> 24 ^ packed_byte(payload + n, order);
        remainder = remainder << 8 ^ d_byte_remainders[leading];
    }
    for (size_t n = 0; n < count - whole; n++) {
        const uint32_t bit = payload[is_zlib ? count - 1 - n : whole + n];
        remainder = shifted(remainder ^ bit << 31);
    }
    return is_zlib ? ~reversed(remainder) : remainder;
}

/// One step of the long division.
uint32_t crc::shifted(uint32_t remainder) const
{
    return remainder << 1 ^ (remainder >> 31 ? d_polynomial : 0);
}

} // namespace gr::scma
