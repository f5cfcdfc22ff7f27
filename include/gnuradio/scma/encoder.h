// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/transmitter.h>
#include <gnuradio/scma/vector_block.h>

#include <mutex>

namespace gr::scma {

/// In: (users, bits) bytes. Out: (users, resources) complex values or Stokes vectors.
class SCMA_API encoder : public vector_block
{
public:
    using sptr = std::shared_ptr<encoder>;

    explicit encoder(const codeword_mapper& mapper);

    /// Takes another mapper of the same shape at the next multiple of `frame` items, and
    /// gives that item a codebook tag with the value `announcement`.
    void change(const codeword_mapper& mapper, pmt::pmt_t announcement, uint64_t frame);

    bool start() override;
    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    int apply_change(int items);

    codeword_mapper d_mapper, d_next_mapper;
    std::mutex d_mutex;
    pmt::pmt_t d_announcement;
    bool d_is_pending = false;
    uint64_t d_frame = 1;
    bool d_warned = false;
};

} // namespace gr::scma
