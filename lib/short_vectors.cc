// SPDX-License-Identifier: GPL-3.0-or-later

#include "short_vectors.h"

#include <cstring>
#include <type_traits>

namespace gr::scma {
namespace {

template <size_t value>
using fixed = std::integral_constant<size_t, value>;

// These vectors are too short to gain from wide registers. What matters is a length that
// is known at compile time, so that the compiler unrolls the loops and uses the
// baseline's SIMD. `work(start, width)` covers [0, length) in such pieces.
template <size_t width, class Work>
[[gnu::always_inline]] inline void in_pieces(size_t length, Work work, size_t start = 0)
{
    for (; start + width <= length; start += width)
        work(start, fixed<width>());
    if constexpr (width > 1)
        if (start < length)
            in_pieces<width / 2>(length, work, start);
}

const float* floats(const gr_complex* z) { return reinterpret_cast<const float*>(z); }

} // namespace

void look_up(const float* table,
             size_t users,
             size_t width,
             size_t length,
             const uint8_t* bits,
             float* out,
             size_t blocks)
{
    auto run = [=](auto width, auto length) mutable {
        for (size_t block = 0; block < blocks; block++)
            for (size_t user = 0; user < users; user++, out += length) {
                size_t row = user;
                for (size_t bit = 0; bit < width; bit++)
                    row = 2 * row + (*bits++ & 1);
                in_pieces<8>(length, [&](size_t start, auto piece) {
                    std::memcpy(
                        out + start, table + row * length + start, piece * sizeof(*out));
                });
            }
    };
    if (width == 2 && length == 8)
        run(fixed<2>(), fixed<8>());
    else
        run(width, length);
}

void weighted_sum(const float* weights,
                  size_t terms,
                  size_t length,
                  const float* in,
                  float* out,
                  size_t blocks)
{
    for (size_t block = 0; block < blocks; block++, in += terms * length, out += length)
        in_pieces<8>(length, [&](size_t start, auto piece) {
            float sum[piece] = {};
            for (size_t term = 0; term < terms; term++) {
                const float* x = in + term * length + start;
                for (size_t i = 0; i < piece; i++)
                    sum[i] += weights[term] * x[i];
            }
            std::memcpy(out + start, sum, sizeof(sum));
        });
}

void faded_sum(const gr_complex* gains,
               size_t terms,
               size_t length,
               const gr_complex* in,
               gr_complex* out,
               size_t blocks)
{
    for (size_t block = 0; block < blocks; block++)
        in_pieces<4>(length, [&](size_t start, auto piece) {
            float straight[2 * piece] = {}, crossed[2 * piece] = {};
            for (size_t term = 0; term < terms; term++) {
                const size_t at = (block * terms + term) * length + start;
                const float *x = floats(in + at), *h = floats(gains + at);
                for (size_t i = 0; i < 2 * piece; i++) {
                    straight[i] += h[i] * x[i];
                    crossed[i] += h[i] * x[i ^ 1];
                }
            }
            for (size_t i = 0; i < piece; i++)
                out[block * length + start + i] = { straight[2 * i] - straight[2 * i + 1],
                                                    crossed[2 * i] + crossed[2 * i + 1] };
        });
}

} // namespace gr::scma
