// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/transmitter.h>
#include <gnuradio/scma/vector_block.h>

namespace gr::scma {

/// In: (users, bits) bytes. Out: (users, resources) complex values or Stokes vectors.
class SCMA_API encoder : public vector_block
{
public:
    using sptr = std::shared_ptr<encoder>;

    explicit encoder(const codeword_mapper& mapper);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    codeword_mapper d_mapper;
};

} // namespace gr::scma
