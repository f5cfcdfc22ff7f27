// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/encoder.h>

namespace gr::scma {

encoder::encoder(const codeword_mapper& mapper)
    : vector_block("scma_encoder",
                   { sizeof(uint8_t) * mapper.users() * mapper.bits_per_codeword() },
                   { sizeof(float) * mapper.users() * mapper.length() }),
      d_mapper(mapper)
{
}

int encoder::work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    d_mapper.map(static_cast<const uint8_t*>(in[0]), static_cast<float*>(out[0]), items);
    forward_tags(items);
    return items;
}

} // namespace gr::scma
