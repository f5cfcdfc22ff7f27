// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/turbo_code.h>

namespace gr::scma {

/// A detector and a turbo decoder in a loop. After the first outer iteration, the
/// detector has the decoder's extrinsic values as its priors.
class SCMA_API iterative_receiver
{
public:
    iterative_receiver(std::shared_ptr<detector> engine,
                       const turbo_code& code,
                       int outer_iterations = 1);

    detector& engine() const { return *d_detector; }
    const turbo_code& code() const { return d_code; }

    /// From whole frames of blocks, without priors, to (frames, users, frame_bits) LLRs.
    void receive(const observation& input, float* information) const;

private:
    std::shared_ptr<detector> d_detector;
    turbo_code d_code;
    int d_outer_iterations;
};

} // namespace gr::scma
