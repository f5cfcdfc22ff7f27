// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include "scratch.h"
#include <gnuradio/scma/iterative_receiver.h>

#include <algorithm>

namespace gr::scma {

iterative_receiver::iterative_receiver(std::shared_ptr<detector> engine,
                                       const turbo_code& code,
                                       int outer_iterations)
    : d_detector(std::move(engine)), d_code(code), d_outer_iterations(outer_iterations)
{
    require(outer_iterations >= 1 && outer_iterations <= 100,
            "outer iterations must be from 1 to 100, not ",
            outer_iterations);
    require(d_detector->llrs_length() == code.block_bits(),
            "the detector and the code are for different codebooks");
}

void iterative_receiver::receive(const observation& input, float* information) const
{
    const size_t blocks = d_code.frame_blocks(), frames = input.blocks / blocks;
    require(frames * blocks == input.blocks,
            "a frame has ",
            blocks,
            " blocks, so ",
            input.blocks,
            " leave ",
            input.blocks % blocks,
            " over");
    const size_t batch = d_code.batch_frames(),
                 length = batch * blocks * d_code.block_bits();
    const scratch memory(2 * length * sizeof(float));
    float *llrs = static_cast<float*>(memory.data()), *priors = llrs + length;
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        observation own = d_detector->part(input, first * blocks, count * blocks);
        for (int outer = 1; outer <= d_outer_iterations; outer++) {
            own.priors = outer > 1 ? priors : nullptr;
            d_detector->detect(own, llrs);
            d_code.decode(llrs,
                          information + first * d_code.users() * d_code.frame_bits(),
                          outer < d_outer_iterations ? priors : nullptr,
                          count);
        }
    }
}

} // namespace gr::scma
