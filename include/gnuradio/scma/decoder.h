// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/decoder_ports.h>
#include <gnuradio/scma/follower.h>
#include <gnuradio/scma/vector_block.h>

namespace gr::scma {

/// Out: (users, bits) bytes or floats. Bits are decided from the extrinsic LLR plus the
/// prior.
class SCMA_API decoder : public vector_block, public observation_inputs, public follower
{
public:
    using sptr = std::shared_ptr<decoder>;

    decoder(std::shared_ptr<soft_detector> engine, const decoder_ports& ports);

    int iterations() const { return std::atomic_load(&d_detector)->iterations(); }
    void set_iterations(int iterations)
    {
        std::atomic_load(&d_detector)->set_iterations(iterations);
    }
    /// To one with the same ports. It is safe while the flowgraph runs.
    void set_detector(std::shared_ptr<soft_detector> engine);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    std::shared_ptr<soft_detector> d_detector;
    std::vector<float> d_llrs;
};

} // namespace gr::scma
