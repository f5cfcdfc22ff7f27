// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/tier_decoder.h"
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
      d_outer_iterations(outer_iterations),
      d_turns(d_detector->decoding_order())
{
    require(outer_iterations >= 1 && outer_iterations <= 100,
            "outer iterations must be from 1 to 100, not ",
            outer_iterations);
    require(d_detector->llrs_length() == d_code->block_bits(),
            "the detector and the code are for different codebooks");
    d_code->require_decodable();
    require(d_turns.empty() || !mixes_users(*d_code),
            "decoded cancellation needs a word for each user, but this code deals its "
            "words across users, so no tier can be decoded before the others");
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
        const observation part = d_detector->part(input, first * blocks, count * blocks);
        float* const out = information + first * d_code->information_length();
        if (d_turns.empty())
            receive_batch(part, out, is_done);
        else
            receive_tiers(part, out, is_done);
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
    const auto detect = [&](const observation& part, size_t at) {
        d_detector->detect(part, llrs + at);
    };
    for (int outer = 1; outer <= d_outer_iterations; outer++) {
        input.priors = outer > 1 ? priors : nullptr;
        if (!for_unfinished(input, *decoder, detect))
            return;
        decoder->decode(llrs, information, outer < d_outer_iterations ? priors : nullptr);
        if (is_done && is_done(information, frames))
            return;
    }
}

void iterative_receiver::receive_tiers(observation input,
                                       float* information,
                                       const stop_rule& is_done) const
{
    const size_t frames = input.blocks / d_code->frame_blocks();
    const size_t tiers = *std::max_element(d_turns.begin(), d_turns.end()) + 1;
    const int rounds = d_outer_iterations * d_turns.size() / tiers;
    std::vector<tier_decoder> decoders;
    for (size_t tier = 0; tier < tiers; tier++)
        decoders.emplace_back(*d_code, frames, rounds, tier, tiers);
    std::vector<float> known(frames * d_code->coded_length());

    for (size_t turn = 0; turn < d_turns.size(); turn++) {
        const size_t tier = d_turns[turn];
        tier_decoder& own = decoders[tier];
        const auto detect = [&](const observation& part, size_t at) {
            d_detector->detect_tier(part, tier, &known[at], own.llrs() + at);
        };
        for (int outer = 1; outer <= d_outer_iterations; outer++) {
            input.priors = outer > 1 ? own.extrinsic() : nullptr;
            if (!for_unfinished(input, own.decoder(), detect))
                break;
            own.decode(information, known.data());
        }
        const bool ends_pass = (turn + 1) % tiers == 0;
        if (ends_pass && is_done && is_done(information, frames))
            return;
    }
}

/// Gives `detect` each run of unfinished frames, and the place of its first LLR. Returns
/// whether there was any.
bool iterative_receiver::for_unfinished(
    const observation& input,
    const frame_decoder& decoder,
    const std::function<void(const observation&, size_t)>& detect) const
{
    const size_t blocks = d_code->frame_blocks(), frames = input.blocks / blocks;
    bool found = false;
    for (size_t first = 0, end; first < frames; first = end + 1) {
        end = first;
        while (end < frames && !decoder.is_finished(end))
            end++;
        if (end == first)
            continue;
        detect(d_detector->part(input, first * blocks, (end - first) * blocks),
               first * d_code->coded_length());
        found = true;
    }
    return found;
}

} // namespace gr::scma
