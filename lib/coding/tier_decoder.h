// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/frame_code.h>

#include <vector>

namespace gr::scma {

/// Whether the code is one of ours that deals each word out to several users.
bool mixes_users(const frame_code& code);

/// Decodes one tier's words in some frames, and says what there is to cancel.
///
/// A code decodes all users at once, and may keep messages between rounds. So each tier
/// has a decoder of its own, to which the other users are clean words of zeros: those end
/// at once, and what comes of them is dropped.
///
/// There is no CRC. A word counts as decoded if encoding its information again gives the
/// signs of the decoder's posteriors, and it is then cancelled as certain. A word that
/// fails is cancelled by those posteriors, so its doubt remains as noise. If the code has
/// no extrinsic values, every word is taken as certain.
class tier_decoder
{
public:
    tier_decoder(
        const frame_code& code, size_t frames, int rounds, size_t tier, size_t tiers);

    /// These two are (blocks, users, bits), over all tiers.
    float* llrs() { return d_llrs.data(); }
    const float* extrinsic() const { return d_extrinsic.data(); }

    frame_decoder& decoder() { return *d_decoder; }

    /// One round on `llrs()`. It writes only this tier's part of both arrays.
    /// \param known LLRs of the bits that were sent, (blocks, users, bits)
    void decode(float* information, float* known);

private:
    void settle(size_t frame, size_t user, float* known) const;

    const frame_code& d_code;
    size_t d_frames, d_first_user, d_users;
    std::unique_ptr<frame_decoder> d_decoder;
    std::vector<float> d_llrs, d_extrinsic, d_information;
    std::vector<uint8_t> d_decisions, d_encoded;
};

} // namespace gr::scma
