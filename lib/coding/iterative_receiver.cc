// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include "scratch.h"
#include <gnuradio/scma/iterative_receiver.h>

#include <algorithm>

namespace gr::scma {

iterative_receiver::iterative_receiver(std::shared_ptr<soft_detector> engine,
                                       std::shared_ptr<const frame_code> code,
                                       int outer_iterations)
    : d_detector(std::move(engine)),
      d_code(std::move(code)),
      d_outer_iterations(outer_iterations)
{
    require(outer_iterations >= 1 && outer_iterations <= 100,
            "outer iterations must be from 1 to 100, not ",
            outer_iterations);
    require(d_detector->llrs_length() == d_code->block_bits(),
            "the detector and the code are for different codebooks");
    d_code->require_decodable();
}

iterative_receiver::iterative_receiver(std::shared_ptr<soft_detector> engine,
                                       const turbo_code& code,
                                       int outer_iterations)
    : iterative_receiver(
          std::move(engine), std::make_shared<turbo_code>(code), outer_iterations)
{
}

void iterative_receiver::receive(const observation& input,
                                 float* information,
                                 const stop_rule& is_done) const
{
    const size_t blocks = d_code->frame_blocks(), frames = input.blocks / blocks;
    require(frames * blocks == input.blocks,
            "a frame has ",
            blocks,
            " blocks, so ",
            input.blocks,
            " leave ",
            input.blocks % blocks,
            " over");
    const size_t batch = d_code->batch_frames();
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        receive_batch(d_detector->part(input, first * blocks, count * blocks),
                      information + first * d_code->information_length(),
                      is_done);
    }
}

void iterative_receiver::receive_batch(observation input,
                                       float* information,
                                       const stop_rule& is_done) const
{
    const size_t frames = input.blocks / d_code->frame_blocks();
    const size_t length = frames * d_code->coded_length();
    const scratch memory(2 * length * sizeof(float));
    float *llrs = static_cast<float*>(memory.data()), *priors = llrs + length;
    const auto decoder = d_code->decoder(frames, d_outer_iterations);
    for (int outer = 1; outer <= d_outer_iterations; outer++) {
        input.priors = outer > 1 ? priors : nullptr;
        if (!detect_unfinished(input, *decoder, llrs))
            return;
        decoder->decode(llrs, information, outer < d_outer_iterations ? priors : nullptr);
        if (is_done && is_done(information, frames))
            return;
    }
}

/// Detects each run of unfinished frames in one call, and returns whether there was any.
bool iterative_receiver::detect_unfinished(const observation& input,
                                           const frame_decoder& decoder,
                                           float* llrs) const
{
    const size_t blocks = d_code->frame_blocks(), frames = input.blocks / blocks;
    bool found = false;
    for (size_t first = 0, end; first < frames; first = end + 1) {
        end = first;
        while (end < frames && !decoder.is_finished(end))
            end++;
        if (end == first)
            continue;
        d_detector->detect(
            d_detector->part(input, first * blocks, (end - first) * blocks),
            llrs + first * d_code->coded_length());
        found = true;
    }
    return found;
}

} // namespace gr::scma
