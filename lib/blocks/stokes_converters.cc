// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/stokes_converters.h>

namespace gr::scma {

constexpr size_t stokes_size = 3 * sizeof(float), jones_size = 2 * sizeof(gr_complex);

stokes_to_jones::stokes_to_jones(size_t resources, stokes_mapping mapping)
    : vector_block("scma_stokes_to_jones",
                   { resources * stokes_size },
                   { resources * jones_size }),
      d_resources(resources),
      d_mapping(mapping)
{
}

int stokes_to_jones::work(int items,
                          gr_vector_const_void_star& in,
                          gr_vector_void_star& out)
{
    to_jones(static_cast<const float*>(in[0]),
             static_cast<gr_complex*>(out[0]),
             items * d_resources,
             d_mapping);
    forward_tags(items);
    return items;
}

jones_to_stokes::jones_to_stokes(size_t resources, stokes_mapping mapping)
    : vector_block("scma_jones_to_stokes",
                   { resources * jones_size },
                   { resources * stokes_size }),
      d_resources(resources),
      d_mapping(mapping)
{
}

int jones_to_stokes::work(int items,
                          gr_vector_const_void_star& in,
                          gr_vector_void_star& out)
{
    to_stokes(static_cast<const gr_complex*>(in[0]),
              static_cast<float*>(out[0]),
              items * d_resources,
              d_mapping);
    forward_tags(items);
    return items;
}

} // namespace gr::scma
