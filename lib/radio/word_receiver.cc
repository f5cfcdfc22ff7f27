// SPDX-License-Identifier: GPL-3.0-or-later

#include "arithmetic.h"
#include "require.h"
#include "scratch.h"
#include <gnuradio/scma/radio/word_receiver.h>

#include <boost/crc.hpp>

#include <algorithm>

namespace gr::scma::radio {
namespace {

constexpr size_t crc_bytes = 4;
/// Keeps the displayed points finite where the channel has a null.
constexpr float least_power = 1e-18f;

/// The most significant bit comes first.
std::string packed(const uint8_t* bits, size_t count)
{
    std::string bytes(count / 8, 0);
    for (char& byte : bytes) {
        int value = 0;
        for (int bit = 0; bit < 8; bit++)
            value = value << 1 | *bits++;
        byte = value;
    }
    return bytes;
}

/// Without its CRC, if that holds.
std::optional<std::string> checked(std::string word)
{
    const size_t length = word.size() - crc_bytes;
    boost::crc_32_type crc;
    crc.process_bytes(word.data(), length);
    uint32_t sent = 0;
    for (const uint8_t byte : word.substr(length))
        sent = sent << 8 | byte;
    if (sent != crc.checksum())
        return std::nullopt;
    word.resize(length);
    return word;
}

bool is_awaited(const frame_job& job, size_t user)
{
    return job.active[user] && !job.words[user];
}

bool is_whole(const frame_job& job)
{
    for (size_t user = 0; user < job.active.size(); user++)
        if (is_awaited(job, user))
            return false;
    return true;
}

/// The numbers of those words that `is_chosen`, in the frames that aren't whole yet.
template <class Choice>
std::vector<size_t> words_of_unfinished(const std::vector<frame_job>& jobs,
                                        Choice is_chosen)
{
    std::vector<size_t> words;
    for (size_t frame = 0; frame < jobs.size(); frame++) {
        const frame_job& job = jobs[frame];
        for (size_t user = 0; !is_whole(job) && user < job.active.size(); user++)
            if (is_chosen(job, user))
                words.push_back(frame * job.active.size() + user);
    }
    return words;
}

void write_points(const resource_grid& grid, const observation& input, gr_complex* points)
{
    const size_t stride = grid.resources * grid.channels;
    const bool is_equalised = grid.ports() == 1 && input.layout != gain_layout::per_user;
    for (size_t block = 0; block < input.blocks; block++) {
        points[block] = input.samples[block * stride];
        if (is_equalised) {
            const gr_complex gain = input.gains[block * stride];
            points[block] = times(points[block], conj(gain)) / (norm(gain) + least_power);
        }
    }
}

} // namespace

word_receiver::word_receiver(block_reader reader,
                             std::shared_ptr<soft_detector> detector,
                             std::shared_ptr<const frame_code> code,
                             int outer_iterations,
                             const std::vector<std::vector<uint8_t>>& whitening)
    : d_reader(std::move(reader)),
      d_detector(std::move(detector)),
      d_outer_iterations(outer_iterations),
      d_word_bits(whitening.at(0).size())
{
    for (const std::vector<uint8_t>& bits : whitening)
        d_whitening.push_back(packed(bits.data(), bits.size()));
    const size_t blocks = d_reader.grid().blocks();
    require(d_reader.samples_length() == blocks * d_detector->samples_length() &&
                d_reader.gains_length() ==
                    blocks * d_detector->gains_length(d_reader.layout()),
            "the detector doesn't fit the resource grid");
    if (!code)
        return;
    d_loop.emplace(d_detector, code, outer_iterations);
    if (d_detector->decoding_order().empty())
        d_turbo = dynamic_cast<const turbo_code*>(code.get());
}

size_t word_receiver::batch_frames() const
{
    return d_turbo ? d_turbo->filling_frames() : 1;
}

void word_receiver::receive(std::vector<frame_job>& jobs) const
{
    const size_t length = d_reader.samples_length() + d_reader.gains_length();
    // One size for all batches lets a thread keep the memory.
    const scratch memory(std::max(jobs.size(), batch_frames()) * length *
                         sizeof(gr_complex));
    gr_complex* samples = static_cast<gr_complex*>(memory.data());
    std::vector<observation> inputs;
    for (frame_job& job : jobs) {
        job.words.assign(users(), std::nullopt);
        std::fill_n(job.bits, users() * d_word_bits, 0);
        inputs.push_back(
            d_reader.read(job.frame, samples, samples + d_reader.samples_length()));
        write_points(d_reader.grid(), inputs.back(), job.points);
        samples += length;
    }
    if (d_turbo)
        return receive_together(jobs, std::move(inputs));
    for (size_t n = 0; n < jobs.size(); n++)
        if (d_loop)
            receive_alone(jobs[n], inputs[n]);
        else
            receive_uncoded(jobs[n], inputs[n]);
}

/// Takes one word's LLRs, unless it has passed already or was never sent.
void word_receiver::decide(frame_job& job, size_t user, const float* llrs) const
{
    if (!is_awaited(job, user))
        return;
    const size_t count = d_word_bits;
    uint8_t* const bits = job.bits + user * count;
    for (size_t n = 0; n < count; n++)
        bits[n] = llrs[n] < 0;
    std::string word = packed(bits, count);
    std::transform(word.begin(),
                   word.end(),
                   d_whitening[user].begin(),
                   word.begin(),
                   std::bit_xor());
    job.words[user] = checked(std::move(word));
}

/// Takes (users, word bits) LLRs.
void word_receiver::decide_all(frame_job& job, const float* information) const
{
    for (size_t user = 0; user < users(); user++)
        decide(job, user, information + user * d_word_bits);
}

void word_receiver::receive_uncoded(frame_job& job, const observation& input) const
{
    const size_t block_bits = d_detector->llrs_length(), bits = block_bits / users();
    std::vector<float> llrs(input.blocks * block_bits),
        information(users() * d_word_bits);
    d_detector->detect(input, llrs.data());
    for (size_t user = 0; user < users(); user++)
        for (size_t n = 0, at = user * bits; n < d_word_bits; n += bits, at += block_bits)
            for (size_t bit = 0; bit < std::min(bits, d_word_bits - n); bit++)
                information[user * d_word_bits + n + bit] = llrs[at + bit];
    decide_all(job, information.data());
}

void word_receiver::receive_alone(frame_job& job, const observation& input) const
{
    std::vector<float> information(users() * d_word_bits);
    d_loop->receive(input, information.data(), [&](const float* llrs, size_t) {
        decide_all(job, llrs);
        return is_whole(job);
    });
}

/// `iterative_receiver`'s loop, for a decoder that has a word in each lane. The words of
/// all frames share the lanes, and a frame leaves them once it is whole.
void word_receiver::receive_together(std::vector<frame_job>& jobs,
                                     std::vector<observation> inputs) const
{
    const size_t frames = std::max(jobs.size(), batch_frames());
    const size_t coded = d_turbo->coded_length();
    const scratch memory(frames * (2 * coded + users() * d_word_bits) * sizeof(float));
    float* const llrs = static_cast<float*>(memory.data());
    float *const priors = llrs + frames * coded, *const information =
                                                     priors + frames * coded;
    const auto was_sent = [](const frame_job& job, size_t user) {
        return job.active[user];
    };

    for (int outer = 1; outer <= d_outer_iterations; outer++) {
        const std::vector<size_t> words = words_of_unfinished(jobs, was_sent);
        if (words.empty())
            return;
        for (size_t frame = 0; frame < jobs.size(); frame++) {
            inputs[frame].priors = outer > 1 ? priors + frame * coded : nullptr;
            if (!is_whole(jobs[frame]))
                d_detector->detect(inputs[frame], llrs + frame * coded);
        }
        // Most frames are whole at once. So a word that passes at once gives no extrinsic
        // values, and is decoded again, with the silent ones, if its frame needs them.
        float* const extrinsic = outer < d_outer_iterations ? priors : nullptr;
        d_turbo->decode_words(words, llrs, information, extrinsic, [&](size_t word) {
            frame_job& job = jobs[word / users()];
            decide(job, word % users(), information + word * d_word_bits);
            return outer == 1 && !is_awaited(job, word % users());
        });
        if (outer == 1 && extrinsic) {
            const auto skipped = words_of_unfinished(jobs, std::not_fn(is_awaited));
            d_turbo->decode_words(skipped, llrs, information, extrinsic);
        }
    }
}

} // namespace gr::scma::radio
