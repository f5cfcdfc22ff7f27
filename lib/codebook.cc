// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/codebook.h>

namespace gr::scma {

codebook::codebook(int users, int resources, int size, std::vector<gr_complex> codewords)
    : d_users(users),
      d_resources(resources),
      d_size(size),
      d_codewords(std::move(codewords))
{
    require(users > 0 && resources > 0, "a codebook needs a user and a resource");
    require(size >= 2 && size <= 64 && (size & (size - 1)) == 0,
            "M must be a power of two from 2 to 64, not ",
            size);
    require(d_codewords.size() == size_t(users) * resources * size,
            "a codebook needs users x resources x M values");
    while (1 << d_bits_per_codeword < size)
        d_bits_per_codeword++;
    for (std::complex<double> value : d_codewords)
        d_energy += std::norm(value) / (users * size);
    require(std::isfinite(d_energy), "the codebook holds a NaN or an infinite value");
    for (int user = 0; user < users; user++) {
        bool active = false;
        for (int resource = 0; resource < resources; resource++)
            active |= occupies(user, resource);
        require(active, "user ", user, " has only zero codewords");
    }
}

bool codebook::occupies(int user, int resource) const
{
    for (int symbol = 0; symbol < d_size; symbol++)
        if (at(user, resource, symbol) != gr_complex())
            return true;
    return false;
}

} // namespace gr::scma
