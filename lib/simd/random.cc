// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/random.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/random.cc"
#include <hwy/foreach_target.h>

#include "simd/threefry-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

HWY_INLINE Floats to_floats(Words small)
{
    return hn::ConvertTo(df, hn::BitCast(di, small));
}

// Box-Muller on two words, `a` and `b`: 40 bits for the radius, whose tail then reaches a
// probability of 1e-12, and 24 for the angle.

HWY_INLINE Floats exponential(Words a, Words b)
{
    const Floats low = to_floats(
        hn::Or(hn::ShiftLeft<8>(hn::And(a, word(0xFFFF))), hn::And(b, word(0xFF))));
    const Floats uniform = hn::MulAdd(to_floats(hn::ShiftRight<16>(a)),
                                      all(0x1p-16f),
                                      hn::MulAdd(low, all(0x1p-40f), all(0x1p-41f)));
    return log_ratio(all(1), uniform);
}

HWY_INLINE void turn(Floats radius, Words b, Floats& re, Floats& im)
{
    // Half the angle lies within ±π/2, where short Taylor series are exact to rounding.
    const Floats t =
        hn::MulAdd(to_floats(hn::ShiftRight<8>(b)), all(M_PI * 0x1p-24), all(-M_PI / 2));
    const Floats t2 = t * t;
    const Floats sine =
        t * polynomial(t2, 1, -1 / 6., 1 / 120., -1 / 5040., 1 / 362880., -1 / 39916800.);
    const Floats cosine = polynomial(
        t2, 1, -1 / 2., 1 / 24., -1 / 720., 1 / 40320., -1 / 3628800., 1 / 479001600.);
    const Floats scaled = (radius + radius) * sine;
    re = hn::NegMulAdd(scaled, sine, radius);
    im = scaled * cosine;
}

void draw_bits(random_key key, uint64_t first, size_t count, uint8_t* out)
{
    constexpr size_t batch = 128 * threefry::counters;
    const threefry generator(key);
    for (size_t done = 0; done < count;) {
        const size_t skip = (first + done) % 128;
        const size_t taken = std::min(batch - skip, count - done);
        Words x[4 * ways];
        generator.draw((first + done - skip) / 128, 1, x);
        uint32_t packed[batch / 32];
        for (size_t i = 0; i < 4 * ways; i += 4)
            hn::StoreInterleaved4(
                x[i], x[i + 1], x[i + 2], x[i + 3], du, packed + i * lanes);
        uint8_t bits[batch];
        for (size_t i = 0; 8 * i < skip + taken; i++) {
            // The product has eight copies of the byte, and each keeps its own bit.
            const uint64_t byte = packed[i / 4] >> (i % 4 * 8) & 0xFF;
            const uint64_t own = byte * 0x0101010101010101 & 0x8040201008040201;
            const uint64_t spread = (own + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
            std::memcpy(bits + 8 * i, &spread, 8);
        }
        std::copy_n(bits + skip, taken, out + done);
        done += taken;
    }
}

/// Gaussians in one draw of the generator.
constexpr size_t gaussians = 2 * threefry::counters;

/// Draws that go through each step together. A step's loop is short enough for the
/// processor to overlap its rounds, which the whole of Box-Muller isn't.
constexpr size_t most_draws = 12;

/// A counter gives two Gaussians, so `first` is even.
void draw_whole(
    const threefry& generator, uint64_t first, size_t draws, Floats variance, float* out)
{
    Words x[most_draws * ways * 4];
    for (size_t draw = 0; draw < draws; draw++)
        generator.draw(first / 2 + draw * threefry::counters, 1, x + draw * ways * 4);
    const size_t vectors = draws * ways * 2;
    Floats radii[most_draws * ways * 2], parts[most_draws * ways * 4];
    for (size_t i = 0; i < vectors; i++)
        radii[i] = exponential(x[2 * i], x[2 * i + 1]);
    for (size_t i = 0; i < vectors; i++)
        turn(hn::Sqrt(variance * radii[i]), x[2 * i + 1], parts[2 * i], parts[2 * i + 1]);
    for (size_t i = 0; i < 2 * vectors; i += 4)
        scatter_four(parts + i, 4, out + i * lanes);
}

void draw_gaussian(random_key key,
                   uint64_t first,
                   size_t count,
                   double variance,
                   const gr_complex* mean,
                   gr_complex* out)
{
    constexpr size_t most = most_draws * gaussians;
    const threefry generator(key);
    for (size_t done = 0; done < count;) {
        const size_t skip = (first + done) % 2;
        const size_t taken = std::min(most - skip, count - done);
        const size_t draws = (skip + taken + gaussians - 1) / gaussians;
        if (!mean && taken == most) {
            draw_whole(generator, first + done, draws, all(variance), floats(out + done));
        } else {
            float drawn[2 * most];
            draw_whole(generator, first + done - skip, draws, all(variance), drawn);
            const float* wanted = drawn + 2 * skip;
            float* sums = floats(out + done);
            if (mean)
                std::transform(
                    wanted, wanted + 2 * taken, floats(mean + done), sums, std::plus<>());
            else
                std::copy_n(wanted, 2 * taken, sums);
        }
        done += taken;
    }
}

/// A lane draws down one column, so a column that isn't wanted costs nothing. This does
/// as many rows as a draw has counters, and the pairs of columns in [start, end).
void draw_pairs(const threefry& generator,
                uint64_t first_row,
                const std::vector<uint8_t>& wanted,
                size_t start,
                size_t end,
                Floats variance,
                float* out)
{
    const size_t width = wanted.size();
    Words x[most_draws * ways * 4];
    Floats radii[most_draws * ways * 2], parts[most_draws * ways * 4];
    size_t chosen[most_draws * ways * 2], count = 0;
    for (size_t column = start; column < end; column += 2) {
        const size_t place = (column - start) * ways;
        // The output is seldom in the cache, so a share of it is fetched beside each
        // draw.
        const float* share = out + 2 * column * threefry::counters;
        for (size_t i = 0; i < 4 * threefry::counters; i += 16)
            __builtin_prefetch(share + i, 1);
        if (wanted[column] || wanted[column + 1])
            generator.draw((first_row * width + column) / 2, width / 2, x + 2 * place);
        for (size_t i = 0; i < 2 * ways; i++) {
            parts[2 * (place + i)] = parts[2 * (place + i) + 1] = hn::Zero(df);
            chosen[count] = place + i;
            count += wanted[column + i % 2];
        }
    }
    for (size_t i = 0; i < count; i++)
        radii[i] = exponential(x[2 * chosen[i]], x[2 * chosen[i] + 1]);
    for (size_t i = 0; i < count; i++) {
        const size_t place = 2 * chosen[i];
        turn(hn::Sqrt(variance * radii[i]), x[place + 1], parts[place], parts[place + 1]);
    }
    const Floats* next = parts;
    for (size_t column = start; column < end; column += 2)
        for (size_t way = 0; way < ways; way++, next += 4)
            scatter_four(next, 2 * width, out + 2 * (way * lanes * width + column));
}

void draw_gaussian_columns(random_key key,
                           uint64_t first_row,
                           size_t rows,
                           const std::vector<uint8_t>& wanted,
                           double variance,
                           gr_complex* out)
{
    const size_t width = wanted.size();
    const threefry generator(key);
    size_t row = 0;
    // With an odd width, a counter's two Gaussians may lie in different rows.
    for (; width % 2 == 0 && row + threefry::counters <= rows; row += threefry::counters)
        for (size_t start = 0; start < width; start += 2 * most_draws) {
            const size_t end = std::min(start + 2 * most_draws, width);
            float* corner = floats(out + row * width);
            draw_pairs(
                generator, first_row + row, wanted, start, end, all(variance), corner);
        }
    if (row == rows)
        return;
    HWY_NAMESPACE::draw_gaussian(key,
                                 (first_row + row) * width,
                                 (rows - row) * width,
                                 variance,
                                 nullptr,
                                 out + row * width);
    for (; row < rows; row++)
        for (size_t column = 0; column < width; column++)
            if (!wanted[column])
                out[row * width + column] = 0;
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(draw_bits);
HWY_EXPORT(draw_gaussian);
HWY_EXPORT(draw_gaussian_columns);

void draw_bits(random_key key, uint64_t first, size_t count, uint8_t* out)
{
    HWY_DYNAMIC_DISPATCH(draw_bits)(key, first, count, out);
}

void draw_gaussian(random_key key,
                   uint64_t first,
                   size_t count,
                   double variance,
                   const gr_complex* mean,
                   gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(draw_gaussian)(key, first, count, variance, mean, out);
}

void draw_gaussian_columns(random_key key,
                           uint64_t first_row,
                           size_t rows,
                           const std::vector<uint8_t>& wanted,
                           double variance,
                           gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(draw_gaussian_columns)
    (key, first_row, rows, wanted, variance, out);
}

} // namespace gr::scma::simd
#endif
