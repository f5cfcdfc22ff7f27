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
    for_batches(input, [&](const observation& batch, size_t first) {
        float* const out = information + first * d_code->information_length();
        receive_batch(batch, out, { is_done, nullptr });
    });
}

void iterative_receiver::receive_checked(const observation& input,
                                         const word_rule& rule,
                                         const uint8_t* active,
                                         float* information,
                                         uint8_t* passed) const
{
    const size_t users = d_code->users(), length = d_code->information_length();
    // The decoder may go on writing a word after it has passed, so it has its own array.
    const scratch decoded(d_code->batch_frames() * length * sizeof(float));
    for_batches(input, [&](const observation& batch, size_t first) {
        word_checks checks(*d_code,
                           batch.blocks / d_code->frame_blocks(),
                           rule,
                           active ? active + first * users : nullptr,
                           information + first * length,
                           passed + first * users);
        receive_batch(batch, static_cast<float*>(decoded.data()), { {}, &checks });
    });
}

/// Gives `work` each batch of frames, and the number of its first frame.
void iterative_receiver::for_batches(
    const observation& input,
    const std::function<void(const observation&, size_t)>& work) const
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
        work(d_detector->part(input, first * blocks, count * blocks), first);
    }
}

void iterative_receiver::receive_batch(const observation& input,
                                       float* information,
                                       stopping stop) const
{
    if (d_turns.empty())
        receive_jointly(input, information, stop);
    else
        receive_tiers(input, information, stop);
}

void iterative_receiver::receive_jointly(observation input,
                                         float* information,
                                         stopping stop) const
{
    const size_t frames = input.blocks / d_code->frame_blocks();
    const size_t coded = d_code->coded_length();
    // One size for all batches lets a thread keep the memory.
    const size_t length = std::max(frames, d_code->filling_frames()) * coded;
    const scratch memory(2 * length * sizeof(float));
    float *llrs = static_cast<float*>(memory.data()), *priors = llrs + length;
    // A frame that nobody sent is never detected, but a decoder may read it all the same.
    for (size_t frame = 0; stop.checks && frame < frames; frame++)
        if (stop.checks->is_whole(frame))
            std::fill_n(llrs + frame * coded, coded, 0);

    const auto decoder = d_code->decoder(frames, d_outer_iterations);
    const auto detect = [&](const observation& part, size_t at) {
        d_detector->detect(part, llrs + at);
    };
    for (int outer = 1; outer <= d_outer_iterations; outer++) {
        input.priors = outer > 1 ? priors : nullptr;
        if (!for_unfinished(input, *decoder, stop.checks, detect))
            return;
        float* const extrinsic = outer < d_outer_iterations ? priors : nullptr;
        if (stop.checks)
            decoder->decode_checked(llrs, information, extrinsic, *stop.checks);
        else
            decoder->decode(llrs, information, extrinsic);
        if (stop.is_done && stop.is_done(information, frames))
            return;
    }
}

void iterative_receiver::receive_tiers(observation input,
                                       float* information,
                                       stopping stop) const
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
            if (!for_unfinished(input, own.decoder(), stop.checks, detect))
                break;
            own.decode(information, known.data());
        }
        const bool ends_pass = (turn + 1) % tiers == 0;
        if (ends_pass && stop.checks)
            stop.checks->check_all(information);
        if (ends_pass && stop.is_done && stop.is_done(information, frames))
            return;
    }
}

/// Drops the frames that are whole from the decoder. Then gives `detect` each run of
/// unfinished frames, and the place of its first LLR. Returns whether there was any.
bool iterative_receiver::for_unfinished(
    const observation& input,
    frame_decoder& decoder,
    const word_checks* checks,
    const std::function<void(const observation&, size_t)>& detect) const
{
    const size_t blocks = d_code->frame_blocks(), frames = input.blocks / blocks;
    const auto is_whole = [&](size_t frame) { return checks && checks->is_whole(frame); };
    for (size_t frame = 0; frame < frames; frame++)
        if (is_whole(frame))
            decoder.drop(frame);
    bool found = false;
    for (size_t first = 0, end; first < frames; first = end + 1) {
        end = first;
        while (end < frames && !is_whole(end) && !decoder.is_finished(end))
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
