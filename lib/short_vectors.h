// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

/// Loops over streams of short vectors, each `length` values long.
namespace gr::scma {

/// out[block, user] = table[user, the number that the user's `width` bits spell].
void look_up(const float* table,
             size_t users,
             size_t width,
             size_t length,
             const uint8_t* bits,
             float* out,
             size_t blocks);

/// out[block] = sum over terms of weights[term] * in[block, term].
void weighted_sum(const float* weights,
                  size_t terms,
                  size_t length,
                  const float* in,
                  float* out,
                  size_t blocks);

} // namespace gr::scma
