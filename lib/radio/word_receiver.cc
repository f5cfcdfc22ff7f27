// SPDX-License-Identifier: GPL-3.0-or-later

#include "arithmetic.h"
#include "require.h"
#include "scratch.h"
#include <gnuradio/scma/radio/word_receiver.h>

#include <algorithm>

namespace gr::scma::radio {
namespace {

/// Keeps the displayed points finite where the channel has a null.
constexpr float least_power = 1e-18f;

void write_points(const resource_grid& grid, const observation& input, gr_complex* points)
{
    const size_t stride = grid.resources * grid.antennas;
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
                             crc check,
                             size_t users,
                             size_t word_bits)
    : d_reader(std::move(reader)),
      d_detector(std::move(detector)),
      d_crc(std::move(check)),
      d_users(users),
      d_word_bits(word_bits)
{
    const size_t blocks = d_reader.grid().blocks();
    require(d_reader.samples_length() == blocks * d_detector->samples_length() &&
                d_reader.gains_length() ==
                    blocks * d_detector->gains_length(d_reader.layout()),
            "the detector doesn't fit the resource grid");
    d_crc.require_word(word_bits);
    if (!code)
        return;
    require(code->frame_blocks() == blocks && code->users() == users &&
                code->frame_bits() == word_bits,
            "the code doesn't fit the resource grid and the words");
    d_loop.emplace(d_detector, code, outer_iterations);
}

size_t word_receiver::batch_frames() const
{
    return d_loop ? d_loop->code().filling_frames() : 1;
}

void word_receiver::receive(std::vector<frame_job>& jobs) const
{
    // One size for all batches lets a thread keep the memory.
    const size_t room = std::max(jobs.size(), batch_frames());
    const size_t values = d_reader.samples_length() + d_reader.gains_length();
    const scratch observed(
        room * (values * sizeof(gr_complex) + d_reader.grid().blocks() * sizeof(float)));
    const scratch decoded(room * d_users * d_word_bits * sizeof(float));
    const observation input = read(jobs, observed.data());
    float* const information = static_cast<float*>(decoded.data());

    std::vector<uint8_t> active, passed(jobs.size() * d_users);
    for (const frame_job& job : jobs)
        active.insert(active.end(), job.active.begin(), job.active.end());
    const word_rule passes = [&](const float* llrs, size_t user) {
        return d_crc.passes(llrs, d_word_bits, user);
    };
    if (d_loop) {
        d_loop->receive_checked(input, passes, active.data(), information, passed.data());
    } else {
        detect_uncoded(input, information);
        for (size_t word = 0; word < passed.size(); word++)
            passed[word] =
                active[word] && passes(information + word * d_word_bits, word % d_users);
    }
    for (size_t n = 0; n < jobs.size(); n++)
        report(jobs[n], information + n * d_users * d_word_bits, &passed[n * d_users]);
}

/// Joins the frames' samples, gains and noise variances in `memory`, and writes each
/// job's points.
observation word_receiver::read(std::vector<frame_job>& jobs, void* memory) const
{
    const size_t frames = jobs.size(), blocks = d_reader.grid().blocks();
    gr_complex* const samples = static_cast<gr_complex*>(memory);
    gr_complex* const gains = samples + frames * d_reader.samples_length();
    float* const noise_variances =
        reinterpret_cast<float*>(gains + frames * d_reader.gains_length());
    for (size_t n = 0; n < frames; n++) {
        const observation own = d_reader.read(jobs[n].frame,
                                              samples + n * d_reader.samples_length(),
                                              gains + n * d_reader.gains_length());
        std::fill_n(noise_variances + n * blocks, blocks, own.noise_variance);
        write_points(d_reader.grid(), own, jobs[n].points);
    }
    return { frames * blocks, samples, gains, d_reader.layout(), noise_variances };
}

/// Writes (frames, users, word bits) LLRs.
void word_receiver::detect_uncoded(const observation& input, float* information) const
{
    const size_t block_bits = d_detector->llrs_length(), bits = block_bits / d_users;
    const size_t blocks = d_reader.grid().blocks(), count = d_word_bits;
    std::vector<float> llrs(blocks * block_bits);
    for (size_t first = 0; first < input.blocks; first += blocks) {
        d_detector->detect(d_detector->part(input, first, blocks), llrs.data());
        for (size_t user = 0; user < d_users; user++, information += count)
            for (size_t n = 0, at = user * bits; n < count; n += bits, at += block_bits)
                for (size_t bit = 0; bit < std::min(bits, count - n); bit++)
                    information[n + bit] = llrs[at + bit];
    }
}

/// Fills in a job's bits and words, from its users' LLRs and flags.
void word_receiver::report(frame_job& job,
                           const float* information,
                           const uint8_t* passed) const
{
    const size_t count = d_word_bits;
    job.words.assign(d_users, std::nullopt);
    for (size_t user = 0; user < d_users; user++) {
        const float* const llrs = information + user * count;
        uint8_t* const bits = job.bits + user * count;
        if (job.active[user])
            std::transform(llrs, llrs + count, bits, [](float llr) { return llr < 0; });
        else
            std::fill_n(bits, count, 0);
        if (passed[user])
            job.words[user] = d_crc.payload_bytes(bits, count, user);
    }
}

} // namespace gr::scma::radio
