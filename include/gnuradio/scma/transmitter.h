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
    int resources() const { return d_resources; }
    int bits_per_codeword() const { return d_bits; }

    /// (blocks, users, bits) to (blocks, users, resources). Reads each byte's lowest bit.
    void map(const uint8_t* bits, gr_complex* codewords, size_t blocks) const;

private:
    int d_users;
    int d_resources;
    int d_bits;
    std::vector<gr_complex> d_table; // (users, size, resources)
};

/// Adds users' codewords, each scaled by the square root of its power.
class SCMA_API superposer
{
public:
    superposer(int resources, const std::vector<float>& powers);

    int users() const { return d_amplitudes.size(); }
    int resources() const { return d_resources; }

    /// (blocks, users, resources) to (blocks, resources).
    void add(const gr_complex* codewords, gr_complex* sum, size_t blocks) const;

private:
    int d_resources;
    std::vector<float> d_amplitudes;
};

} // namespace gr::scma
