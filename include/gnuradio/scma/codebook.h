// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/complex.h>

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
    codebook(int users,
             int resources,
             int size,
             const std::vector<gr_complex>& codewords);

    /// \param coordinates (users, resources, size, dimensions)
    /// \param dimensions 2 for complex values, or 3 for Stokes vectors
    codebook(int users,
             int resources,
             int size,
             int dimensions,
             std::vector<float> coordinates);

    int users() const { return d_users; }
    int resources() const { return d_resources; }
    int size() const { return d_size; }
    int dimensions() const { return d_dimensions; }
    bool is_stokes() const { return d_dimensions == 3; }
    int bits_per_codeword() const { return d_bits_per_codeword; }
    int bits_per_block() const { return d_users * d_bits_per_codeword; }

    /// Mean squared length of a codeword, over all users.
    double energy() const { return d_energy; }

    /// A point's `dimensions()` coordinates.
    const float* point(int user, int resource, int symbol) const
    {
        const size_t index = (size_t(user) * d_resources + resource) * d_size + symbol;
        return d_coordinates.data() + index * d_dimensions;
    }

    /// The first two of them.
    gr_complex at(int user, int resource, int symbol) const
    {
        const float* x = point(user, resource, symbol);
        return { x[0], x[1] };
    }

    bool occupies(int user, int resource) const;

    /// The codebook of `count` users from `first` on.
    codebook part(int first, int count) const;

private:
    int d_users;
    int d_resources;
    int d_size;
    int d_dimensions;
    int d_bits_per_codeword = 0;
    double d_energy = 0;
    std::vector<float> d_coordinates;
};

} // namespace gr::scma
