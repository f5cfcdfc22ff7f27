// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/codebook.h>

#include <algorithm>

namespace gr::scma {

codebook::codebook(int users,
                   int resources,
                   int size,
                   const std::vector<gr_complex>& codewords)
    : codebook(users,
               resources,
               size,
               2,
               { reinterpret_cast<const float*>(codewords.data()),
                 reinterpret_cast<const float*>(codewords.data() + codewords.size()) })
{
}

codebook::codebook(
    int users, int resources, int size, int dimensions, std::vector<float> coordinates)
    : d_users(users),
      d_resources(resources),
      d_size(size),
      d_dimensions(dimensions),
      d_coordinates(std::move(coordinates))
{
    require(users > 0 && resources > 0, "a codebook needs a user and a resource");
    require(size >= 2 && size <= 64 && (size & (size - 1)) == 0,
            "M must be a power of two from 2 to 64, not ",
            size);
    require(dimensions == 2 || dimensions == 3, "a point has 2 or 3 coordinates");
    require(d_coordinates.size() == size_t(users) * resources * size * dimensions,
            "a codebook needs users x resources x M values");
    while (1 << d_bits_per_codeword < size)
        d_bits_per_codeword++;
    for (double value : d_coordinates)
        d_energy += value * value / (users * size);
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
    return std::any_of(point(user, resource, 0),
                       point(user, resource, d_size),
                       [](float x) { return x != 0; });
}

codebook codebook::part(int first, int count) const
{
    require(first >= 0 && count > 0 && count <= d_users - first,
            "there are no such users");
    return { count,
             d_resources,
             d_size,
             d_dimensions,
             { point(first, 0, 0), point(first + count, 0, 0) } };
}

} // namespace gr::scma
