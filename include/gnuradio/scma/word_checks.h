// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/frame_code.h>

#include <functional>

namespace gr::scma {

/// Says whether one user's word is right, from its `frame_bits` information LLRs.
using word_rule = std::function<bool(const float* llrs, size_t user)>;

/// Which words of some frames a feedback loop still waits for. The word of user u in
/// frame f has the number f * users + u.
class SCMA_API word_checks
{
public:
    /// It clears `passed` and the silent words' LLRs, and must not outlive any argument.
    /// \param active for each word, whether it was sent, or null if all were
    /// \param information gets each word's LLRs as they were at its last check
    /// \param passed gets a flag for each word
    word_checks(const frame_code& code,
                size_t frames,
                const word_rule& rule,
                const uint8_t* active,
                float* information,
                uint8_t* passed);

    bool is_active(size_t word) const { return !d_active || d_active[word]; }
    bool is_awaited(size_t word) const { return is_active(word) && !d_passed[word]; }
    /// Whether none of a frame's words is awaited.
    bool is_whole(size_t frame) const;

    /// Applies the rule to a word, if it is awaited.
    /// \param decoded the decoder's LLRs of all words, (frames, users, frame_bits)
    void check(size_t word, const float* decoded);
    void check_all(const float* decoded);

private:
    size_t d_frames, d_users, d_word_bits;
    const word_rule& d_rule;
    const uint8_t* d_active;
    float* d_information;
    uint8_t* d_passed;
};

} // namespace gr::scma
