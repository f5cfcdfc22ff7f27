// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/usable_llr.h"
#include "require.h"
#include "simd/turbo_decode.h"
#include <gnuradio/scma/turbo_code.h>
#include <gnuradio/scma/word_checks.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::scma {
namespace {

constexpr size_t widest_vector = 16;

/// Starts afresh in each round. The words that it still has to decode share the lanes,
/// whichever frames they are of.
class turbo_frame_decoder : public frame_decoder
{
public:
    turbo_frame_decoder(const turbo_code& code, size_t frames)
        : d_code(code), d_words(frames * code.users())
    {
        std::iota(d_words.begin(), d_words.end(), 0);
    }

    void decode(const float* llrs, float* information, float* extrinsic) override
    {
        d_code.decode_words(d_words, llrs, information, extrinsic);
    }

    /// A word that has passed is still decoded while its frame needs its extrinsic
    /// values. But most frames are whole at once. So in the first round such words give
    /// none, and are decoded again, with the silent ones, only where a frame is not
    /// whole.
    void decode_checked(const float* llrs,
                        float* information,
                        float* extrinsic,
                        word_checks& checks) override
    {
        const bool is_first_round = std::exchange(d_is_first_round, false);
        const auto is_needed = [&](size_t word) {
            return extrinsic ? checks.is_active(word) : checks.is_awaited(word);
        };
        const auto check = [&](size_t word) {
            checks.check(word, information);
            return is_first_round && !checks.is_awaited(word);
        };
        d_code.decode_words(words_that(is_needed), llrs, information, extrinsic, check);
        if (!is_first_round || !extrinsic)
            return;
        const auto owes_extrinsic = [&](size_t word) {
            return !checks.is_awaited(word) && !checks.is_whole(word / d_code.users());
        };
        d_code.decode_words(words_that(owes_extrinsic), llrs, information, extrinsic);
    }

    void drop(size_t frame) override
    {
        const size_t first = frame * d_code.users(), end = first + d_code.users();
        d_words.erase(std::lower_bound(d_words.begin(), d_words.end(), first),
                      std::lower_bound(d_words.begin(), d_words.end(), end));
    }

private:
    template <class Choice>
    std::vector<size_t> words_that(Choice is_chosen) const
    {
        std::vector<size_t> words;
        std::copy_if(
            d_words.begin(), d_words.end(), std::back_inserter(words), is_chosen);
        return words;
    }

    const turbo_code& d_code;
    std::vector<size_t> d_words; // rising, and without those of dropped frames
    bool d_is_first_round = true;
};

} // namespace

turbo_code::turbo_code(int users, int bits_per_codeword, turbo_options options)
    : framed_code(users,
                  bits_per_codeword,
                  std::make_shared<lte_turbo>(options.frame_bits),
                  options.rate,
                  options.across_users,
                  options.ordered_bits),
      d_options(options),
      d_sent(users)
{
    require(options.iterations >= 1 && options.iterations <= 100,
            "turbo iterations must be from 1 to 100, not ",
            options.iterations);
    const uint32_t length = mother().word_bits();
    for (uint32_t i = 0; i < coded_length(); i++)
        d_sent[sources()[i] / length].push_back({ sources()[i] % length, i });
    if (options.rate > 0.5)
        require_mild_puncturing();
}

/// Redundancy version 0 leaves out some information bits. At a high rate, the parity that
/// remains may not give them back.
void turbo_code::require_mild_puncturing() const
{
    const std::vector<float> zeros(coded_length(), 10);
    std::vector<float> information(information_length());
    decode(zeros.data(), information.data(), nullptr, 1);
    require(*std::min_element(information.begin(), information.end()) > 1,
            "at rate ",
            d_options.rate,
            ", LTE's puncturing of ",
            frame_bits(),
            " bits can't be decoded even without noise. Lower the rate a little, or "
            "change the frame size");
}

size_t turbo_code::batch_frames() const { return frames_filling(widest_vector); }

std::unique_ptr<frame_decoder> turbo_code::decoder(size_t frames, int) const
{
    return std::make_unique<turbo_frame_decoder>(*this, frames);
}

size_t turbo_code::filling_frames() const { return frames_filling(simd::turbo_lanes()); }

void turbo_code::decode_words(const std::vector<size_t>& words,
                              const float* llrs,
                              float* information,
                              float* extrinsic,
                              const std::function<bool(size_t)>& is_done) const
{
    if (words.empty())
        return;
    const auto load = [&](size_t n, float* lane, size_t stride) {
        const float* const frame = llrs + words[n] / users() * coded_length();
        for (const sent_bit bit : d_sent[words[n] % users()])
            lane[bit.in_word * stride] += usable_llr(frame[bit.in_frame]);
    };
    const auto store = [&](size_t n, const float* lane, size_t stride) {
        const size_t word = words[n], start = word / users() * coded_length();
        for (size_t k = 0, size = frame_bits(); k < size; k++)
            information[word * size + k] = lane[3 * k * stride];
        if ((is_done && is_done(word)) || !extrinsic)
            return;
        for (const sent_bit bit : d_sent[word % users()])
            extrinsic[start + bit.in_frame] =
                lane[bit.in_word * stride] - usable_llr(llrs[start + bit.in_frame]);
    };
    simd::turbo_decode(
        mother(), d_options, words.size(), extrinsic != nullptr, load, store);
}

} // namespace gr::scma
