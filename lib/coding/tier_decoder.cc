// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/tier_decoder.h"
#include <gnuradio/scma/word_code.h>

#include <algorithm>
#include <cmath>

namespace gr::scma {
namespace {

/// The other tiers' LLRs: enough for any stopping rule, and far from overflow.
constexpr float clean_zero = 20;

constexpr float certain(uint8_t bit) { return bit ? -HUGE_VALF : HUGE_VALF; }

} // namespace

bool mixes_users(const frame_code& code)
{
    const auto* framed = dynamic_cast<const framed_code*>(&code);
    if (!framed)
        return false;
    const size_t bits = code.block_bits() / code.users();
    for (size_t i = 0; i < code.coded_length(); i++)
        if (framed->sources()[i] / framed->word().word_bits() != i / bits % code.users())
            return true;
    return false;
}

tier_decoder::tier_decoder(
    const frame_code& code, size_t frames, int rounds, size_t tier, size_t tiers)
    : d_code(code),
      d_frames(frames),
      d_first_user(tier * code.users() / tiers),
      d_users(code.users() / tiers),
      d_decoder(code.decoder(frames, rounds)),
      d_llrs(frames * code.coded_length(), clean_zero),
      d_extrinsic(d_llrs.size()),
      d_information(frames * code.information_length()),
      d_decisions(d_information.size()),
      d_encoded(d_llrs.size())
{
}

void tier_decoder::decode(float* information, float* known)
{
    d_decoder->decode(d_llrs.data(),
                      d_information.data(),
                      d_code.has_extrinsic() ? d_extrinsic.data() : nullptr);
    std::transform(d_information.begin(),
                   d_information.end(),
                   d_decisions.begin(),
                   [](float llr) { return llr < 0; });
    d_code.encode(d_decisions.data(), d_encoded.data(), d_frames);
    for (size_t frame = 0; frame < d_frames; frame++) {
        const size_t at = (frame * d_code.users() + d_first_user) * d_code.frame_bits();
        std::copy_n(&d_information[at], d_users * d_code.frame_bits(), information + at);
        for (size_t user = d_first_user; user < d_first_user + d_users; user++)
            settle(frame, user, known);
    }
}

/// Writes what is known of one word.
void tier_decoder::settle(size_t frame, size_t user, float* known) const
{
    const size_t stride = d_code.block_bits(), bits = stride / d_code.users();
    const size_t first = frame * d_code.coded_length() + user * bits;
    const auto for_each_bit = [&](auto visit) {
        for (size_t block = 0; block < d_code.frame_blocks(); block++)
            for (size_t bit = 0; bit < bits; bit++)
                visit(first + block * stride + bit);
    };
    // A decoder that has finished a word leaves its extrinsic values as they are, while
    // the detector's move on. So a word stays certain for as long as it stays the same.
    bool agrees = true, is_unchanged = true;
    for_each_bit([&](size_t i) {
        const float posterior = d_llrs[i] + d_extrinsic[i];
        agrees &= d_encoded[i] ? posterior < 0 : posterior > 0;
        is_unchanged &= known[i] == certain(d_encoded[i]);
    });
    const bool is_decoded = agrees || is_unchanged || !d_code.has_extrinsic();
    for_each_bit([&](size_t i) {
        known[i] = is_decoded ? certain(d_encoded[i]) : d_llrs[i] + d_extrinsic[i];
    });
}

} // namespace gr::scma
