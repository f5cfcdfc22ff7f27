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

} // namespace

void look_up(const float* table,
             size_t users,
             size_t width,
             size_t length,
             const uint8_t* bits,
             float* out,
             size_t blocks)
{
    auto run = [=](auto users, auto width, auto length) mutable {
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
    if (users == 6 && width == 2 && length == 8)
        run(fixed<6>(), fixed<2>(), fixed<8>());
    else if (width == 2 && length == 8)
        run(users, fixed<2>(), fixed<8>());
    else
        run(users, width, length);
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

} // namespace gr::scma
