// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/transmitter.h>
#include <gnuradio/scma/vector_block.h>

namespace gr::scma {

/// In: (users, resources) complex codewords. Out: their (resources) sum.
class SCMA_API superposition : public vector_block
{
public:
    using sptr = std::shared_ptr<superposition>;

    explicit superposition(const superposer& adder);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    superposer d_adder;
};

} // namespace gr::scma
