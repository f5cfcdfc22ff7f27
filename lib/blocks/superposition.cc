// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/superposition.h>

namespace gr::scma {

superposition::superposition(const superposer& adder)
    : vector_block("scma_superposition",
                   { sizeof(gr_complex) * adder.users() * adder.resources() },
                   { sizeof(gr_complex) * adder.resources() }),
      d_adder(adder)
{
}

int superposition::work(int items,
                        gr_vector_const_void_star& in,
                        gr_vector_void_star& out)
{
    d_adder.add(
        static_cast<const gr_complex*>(in[0]), static_cast<gr_complex*>(out[0]), items);
    forward_tags(items);
    return items;
}

} // namespace gr::scma
