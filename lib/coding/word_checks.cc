// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/word_checks.h>

#include <algorithm>

namespace gr::scma {

word_checks::word_checks(const frame_code& code,
                         size_t frames,
                         const word_rule& rule,
                         const uint8_t* active,
                         float* information,
                         uint8_t* passed)
    : d_frames(frames),
      d_users(code.users()),
      d_word_bits(code.frame_bits()),
      d_rule(rule),
      d_active(active),
      d_information(information),
      d_passed(passed)
{
    std::fill_n(passed, frames * d_users, false);
    // The first round checks every active word, and so writes its LLRs.
    for (size_t word = 0; word < frames * d_users; word++)
        if (!is_active(word))
            std::fill_n(information + word * d_word_bits, d_word_bits, 0);
}

bool word_checks::is_whole(size_t frame) const
{
    for (size_t user = 0; user < d_users; user++)
        if (is_awaited(frame * d_users + user))
            return false;
    return true;
}

void word_checks::check(size_t word, const float* decoded)
{
    if (!is_awaited(word))
        return;
    const float* const llrs = decoded + word * d_word_bits;
    std::copy_n(llrs, d_word_bits, d_information + word * d_word_bits);
    d_passed[word] = d_rule(llrs, word % d_users);
}

void word_checks::check_all(const float* decoded)
{
    for (size_t word = 0; word < d_frames * d_users; word++)
        check(word, decoded);
}

} // namespace gr::scma
