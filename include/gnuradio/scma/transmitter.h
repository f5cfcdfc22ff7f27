// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/codebook.h>

#include <cstdint>

namespace gr::scma {

/// Writes bits [first, first + count) of the endless sequence for `seed`, one a byte.
SCMA_API void random_bits(uint64_t seed, uint64_t first, size_t count, uint8_t* bits);

/// Maps the bits of some users to their codewords.
class SCMA_API codeword_mapper
{
public:
    /// \param users the users to encode, in the order of their bits; empty for all
    explicit codeword_mapper(const codebook& book, std::vector<int> users = {});

    int users() const { return d_users; }
    /// Floats in a codeword: resources times the codebook's dimensions.
    int length() const { return d_length; }
    int bits_per_codeword() const { return d_bits; }

    /// (blocks, users, bits) to (blocks, users, length). Reads each byte's lowest bit.
    void map(const uint8_t* bits, float* codewords, size_t blocks) const;

private:
    int d_users;
    int d_length;
    int d_bits;
    std::vector<float> d_table; // (users, size, length)
};

/// Adds users' codewords, each scaled by the square root of its power.
class SCMA_API superposer
{
public:
    /// \param length floats in a codeword
    superposer(int length, const std::vector<float>& powers);

    int users() const { return d_amplitudes.size(); }
    int length() const { return d_length; }

    /// (blocks, users, length) to (blocks, length).
    void add(const float* codewords, float* sum, size_t blocks) const;

private:
    int d_length;
    std::vector<float> d_amplitudes;
};

} // namespace gr::scma
