// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/ldpc_layout.h"
#include "coding/usable_llr.h"
#include "require.h"
#include "simd/ldpc_decode.h"

#include <algorithm>

namespace gr::scma {
namespace {

constexpr size_t widest_vector_bytes = 64;

/// Adds up the LLRs of a bit that is sent several times, before they are rounded.
class combining_decoder : public frame_decoder
{
public:
    combining_decoder(std::unique_ptr<frame_decoder> inner,
                      const std::vector<uint32_t>& first_places,
                      size_t frames)
        : d_inner(std::move(inner)),
          d_first_places(first_places),
          d_sums(frames * first_places.size()),
          d_extrinsic(d_sums.size())
    {
    }

    void decode(const float* llrs, float* information, float* extrinsic) override
    {
        const size_t length = d_first_places.size();
        std::fill(d_sums.begin(), d_sums.end(), 0);
        for (size_t start = 0; start < d_sums.size(); start += length)
            for (size_t i = 0; i < length; i++)
                d_sums[start + d_first_places[i]] += usable_llr(llrs[start + i]);
        d_inner->decode(
            d_sums.data(), information, extrinsic ? d_extrinsic.data() : nullptr);
        for (size_t start = 0; extrinsic && start < d_sums.size(); start += length)
            for (size_t i = 0; i < length; i++) {
                const size_t first = start + d_first_places[i];
                const float others = d_sums[first] - usable_llr(llrs[start + i]);
                extrinsic[start + i] = d_extrinsic[first] + others;
            }
    }

    bool is_finished(size_t frame) const override { return d_inner->is_finished(frame); }
    void drop(size_t frame) override { d_inner->drop(frame); }

private:
    const std::unique_ptr<frame_decoder> d_inner;
    const std::vector<uint32_t>& d_first_places;
    std::vector<float> d_sums, d_extrinsic;
};

} // namespace

ldpc_code::ldpc_code(int users,
                     int bits_per_codeword,
                     std::shared_ptr<const ldpc_word> word,
                     ldpc_options options)
    : framed_code(users,
                  bits_per_codeword,
                  word,
                  options.rate,
                  options.across_users,
                  options.ordered_bits),
      d_options(options),
      d_layers(std::make_shared<ldpc_layers>(*this, *word)),
      d_is_decodable(word->is_decodable(coded_length() / users))
{
    require(options.iterations >= 1 && options.iterations <= 1000,
            "LDPC iterations must be from 1 to 1000, not ",
            options.iterations);
}

size_t ldpc_code::decoded_edges() const
{
    return d_layers->edges.size() * d_layers->lifting;
}

size_t ldpc_code::batch_frames() const
{
    const size_t lanes = widest_vector_bytes / (d_options.min_sum ? 1 : sizeof(float));
    const size_t width = ldpc_layout::best_width(
        d_layers->lifting, lanes, lanes, d_options.early_stopping);
    // Min-sum is so quick that setting up a decoder for one frame would show.
    return frames_filling(std::max<size_t>(width, d_options.min_sum ? 8 : 1));
}

void ldpc_code::require_decodable() const
{
    require(d_is_decodable,
            "the ",
            coded_length() / users(),
            " bits that are sent of each LDPC word don't give back its ",
            frame_bits(),
            " information bits, even without noise. Lower the rate, puncture fewer or "
            "other columns, or use redundancy version 0 if this is another");
}

std::unique_ptr<frame_decoder> ldpc_code::decoder(size_t frames, int rounds) const
{
    require_decodable();
    auto result = simd::ldpc_decoder(*d_layers, d_options, frames, rounds);
    if (d_layers->first_places.empty())
        return result;
    return std::make_unique<combining_decoder>(
        std::move(result), d_layers->first_places, frames);
}

} // namespace gr::scma
