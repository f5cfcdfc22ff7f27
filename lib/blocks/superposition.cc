// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/superposition.h>

namespace gr::scma {

superposition::superposition(const superposer& adder)
    : vector_block("scma_superposition",
                   { sizeof(float) * adder.users() * adder.length() },
                   { sizeof(float) * adder.length() }),
      d_adder(adder)
{
}

int superposition::work(int items,
                        gr_vector_const_void_star& in,
                        gr_vector_void_star& out)
{
    d_adder.add(static_cast<const float*>(in[0]), static_cast<float*>(out[0]), items);
    forward_tags(items);
    return items;
}

} // namespace gr::scma
