// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/error_tally.h>
#include <gnuradio/scma/vector_block.h>

#include <mutex>

namespace gr::scma {

/// In: sent bits and decoded bits. Optional out: the running BER, one float a block.
class SCMA_API error_counter : public vector_block
{
public:
    using sptr = std::shared_ptr<error_counter>;

    explicit error_counter(const error_tally& tally);

    error_counts counts() const;
    void reset();

    bool start() override;
    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    mutable std::mutex d_mutex;
    error_tally d_tally;
};

} // namespace gr::scma
