// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/scma/api.h>

#include <cstddef>
#include <vector>

namespace gr::scma {

/// The codewords of J users on K resources, M for each user.
///
/// Codeword m carries the bits of m, most significant first. A user occupies the
/// resources on which any of its codewords is not zero.
class SCMA_API codebook
{
public:
    /// \param codewords (users, resources, size), in row-major order
    codebook(int users, int resources, int size, std::vector<gr_complex> codewords);

    int users() const { return d_users; }
    int resources() const { return d_resources; }
    int size() const { return d_size; }
    int bits_per_codeword() const { return d_bits_per_codeword; }
    int bits_per_block() const { return d_users * d_bits_per_codeword; }

    /// Mean energy of a codeword, over all users.
    double energy() const { return d_energy; }

    gr_complex at(int user, int resource, int symbol) const
    {
        return d_codewords[(size_t(user) * d_resources + resource) * d_size + symbol];
    }

    bool occupies(int user, int resource) const;

private:
    int d_users;
    int d_resources;
    int d_size;
    int d_bits_per_codeword = 0;
    double d_energy = 0;
    std::vector<gr_complex> d_codewords;
};

} // namespace gr::scma
