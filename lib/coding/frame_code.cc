// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/word_checks.h>

#include <algorithm>

namespace gr::scma {

void frame_decoder::decode_checked(const float* llrs,
                                   float* information,
                                   float* extrinsic,
                                   word_checks& checks)
{
    decode(llrs, information, extrinsic);
    checks.check_all(information);
}

frame_code::frame_code(int users,
                       int bits_per_codeword,
                       size_t frame_bits,
                       size_t frame_blocks)
    : d_users(users),
      d_bits_per_codeword(bits_per_codeword),
      d_frame_bits(frame_bits),
      d_frame_blocks(frame_blocks)
{
    require(users > 0 && bits_per_codeword > 0 && frame_bits > 0 && frame_blocks > 0,
            "a code needs a user, a bit and a block");
}

void frame_code::decode(const float* llrs,
                        float* information,
                        float* extrinsic,
                        size_t frames) const
{
    const size_t batch = batch_frames();
    for (size_t first = 0; first < frames; first += batch)
        decoder(std::min(batch, frames - first), 1)
            ->decode(llrs + first * coded_length(),
                     information + first * information_length(),
                     extrinsic ? extrinsic + first * coded_length() : nullptr);
}

} // namespace gr::scma
