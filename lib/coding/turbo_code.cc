// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/usable_llr.h"
#include "require.h"
#include "scratch.h"
#include "simd/turbo_decode.h"
#include <gnuradio/scma/turbo_code.h>

#include <algorithm>

namespace gr::scma {
namespace {

constexpr size_t widest_vector = 16;

/// Starts afresh in each round.
class turbo_frame_decoder : public frame_decoder
{
public:
    turbo_frame_decoder(const turbo_code& code, size_t frames)
        : d_code(code),
          d_frames(frames),
          d_length(code.users() * code.mother().word_bits()),
          d_words(frames * d_length * sizeof(float))
    {
    }

    void decode(const float* llrs, float* information, float* extrinsic) override
    {
        const uint32_t* const sources = d_code.sources().data();
        const size_t sent = d_code.coded_length(), length = d_length, frames = d_frames;
        float* const words = static_cast<float*>(d_words.data());
        std::fill_n(words, frames * length, 0);
        for (size_t frame = 0; frame < frames; frame++)
            for (size_t i = 0, start = frame * sent; i < sent; i++)
                words[frame * length + sources[i]] += usable_llr(llrs[start + i]);
        simd::turbo_decode(d_code.mother(),
                           d_code.options(),
                           frames * d_code.users(),
                           words,
                           extrinsic != nullptr,
                           information);
        for (size_t frame = 0; extrinsic && frame < frames; frame++)
            for (size_t i = 0, start = frame * sent; i < sent; i++)
                extrinsic[start + i] =
                    words[frame * length + sources[i]] - usable_llr(llrs[start + i]);
    }

private:
    const turbo_code& d_code;
    const size_t d_frames;
    const size_t d_length; // of a frame's words
    const scratch d_words;
};

} // namespace

turbo_code::turbo_code(int users, int bits_per_codeword, turbo_options options)
    : framed_code(users,
                  bits_per_codeword,
                  std::make_shared<lte_turbo>(options.frame_bits),
                  options.rate,
                  options.across_users,
                  options.ordered_bits),
      d_options(options)
{
    require(options.iterations >= 1 && options.iterations <= 100,
            "turbo iterations must be from 1 to 100, not ",
            options.iterations);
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

} // namespace gr::scma
