// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/complex.h>

#include <cstddef>
#include <cstdint>
#include <vector>

/// Counter-based random numbers: element i of a stream depends only on the key and on i.
namespace gr::scma::simd {

/// These numbers are part of what a seed means: add new ones, and never change them.
enum class stream : uint32_t {
    bits = 0,
    noise = 1,
    fading = 2,
    estimation = 3,
    line_of_sight = 4,
    fading_power = 5
};

struct random_key {
    uint64_t seed;
    simd::stream stream;
    /// For rejection sampling: each attempt has its own numbers.
    uint32_t attempt = 0;
};

/// Elements [first, first + count) of a stream of bits, one a byte.
void draw_bits(random_key key, uint64_t first, size_t count, uint8_t* out);

/// The same for CN(mean[i], variance). `mean` may be `out`, or null for zeros.
void draw_gaussian(random_key key,
                   uint64_t first,
                   size_t count,
                   double variance,
                   const gr_complex* mean,
                   gr_complex* out);

/// The same stream with no mean, as the rows of a matrix. `wanted` has a 1 or a 0 for
/// each column, and those with 0 get zeros, which is quicker.
void draw_gaussian_columns(random_key key,
                           uint64_t first_row,
                           size_t rows,
                           const std::vector<uint8_t>& wanted,
                           double variance,
                           gr_complex* out);

} // namespace gr::scma::simd
