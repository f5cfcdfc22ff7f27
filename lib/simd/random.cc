// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/random.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/random.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

template <int left, int right>
HWY_INLINE void mix(Words& a, Words& b, Words& c, Words& d)
{
    a = a + b;
    b = hn::Xor(hn::RotateRight<32 - left>(b), a);
    c = c + d;
    d = hn::Xor(hn::RotateRight<32 - right>(d), c);
}

/// Threefry-4x32-20 (Salmon et al., SC 2011) of counters `counter` + lane. It needs no
/// wide multiplication, so it fills every lane on every instruction set.
HWY_INLINE void threefry(random_key key, uint64_t counter, Words (&x)[4])
{
    uint32_t k[5] = {
        uint32_t(key.seed), uint32_t(key.seed >> 32), uint32_t(key.stream), key.attempt
    };
    k[4] = 0x1BD11BDA ^ k[0] ^ k[1] ^ k[2] ^ k[3];
    // `counter` is a multiple of the lane count, so no lane carries into the high word.
    x[0] = hn::Iota(du, 0) + word(uint32_t(counter) + k[0]);
    x[1] = word(uint32_t(counter >> 32) + k[1]);
    x[2] = word(k[2]);
    x[3] = word(k[3]);
    HWY_UNROLL(5)
    for (uint32_t group = 1; group <= 5; group++) {
        if (group % 2) {
            mix<10, 26>(x[0], x[1], x[2], x[3]);
            mix<11, 21>(x[0], x[3], x[2], x[1]);
            mix<13, 27>(x[0], x[1], x[2], x[3]);
            mix<23, 5>(x[0], x[3], x[2], x[1]);
        } else {
            mix<6, 20>(x[0], x[1], x[2], x[3]);
            mix<17, 11>(x[0], x[3], x[2], x[1]);
            mix<25, 10>(x[0], x[1], x[2], x[3]);
            mix<18, 20>(x[0], x[3], x[2], x[1]);
        }
        for (uint32_t i = 0; i < 4; i++)
            x[i] = x[i] + word(k[(group + i) % 5] + (i == 3 ? group : 0));
    }
}

HWY_INLINE Floats to_floats(Words small)
{
    return hn::ConvertTo(df, hn::BitCast(di, small));
}

/// Box-Muller on 64 bits: 40 for the radius, whose tail then reaches a probability of
/// 1e-12, and 24 for the angle.
HWY_INLINE Complexes gaussian(Words a, Words b, Floats variance)
{
    const Floats low = to_floats(
        hn::Or(hn::ShiftLeft<8>(hn::And(a, word(0xFFFF))), hn::And(b, word(0xFF))));
    const Floats uniform = hn::MulAdd(to_floats(hn::ShiftRight<16>(a)),
                                      all(0x1p-16f),
                                      hn::MulAdd(low, all(0x1p-40f), all(0x1p-41f)));
    const Floats radius = hn::Sqrt(variance * log_ratio(all(1), uniform));

    // Half the angle lies within ±π/2, where short Taylor series are exact to rounding.
    const Floats t =
        hn::MulAdd(to_floats(hn::ShiftRight<8>(b)), all(M_PI * 0x1p-24), all(-M_PI / 2));
    const Floats t2 = t * t;
    const Floats sine =
        t * polynomial(t2, 1, -1 / 6., 1 / 120., -1 / 5040., 1 / 362880., -1 / 39916800.);
    const Floats cosine = polynomial(
        t2, 1, -1 / 2., 1 / 24., -1 / 720., 1 / 40320., -1 / 3628800., 1 / 479001600.);
    const Floats scaled = (radius + radius) * sine;
    return { hn::NegMulAdd(scaled, sine, radius), scaled * cosine };
}

void draw_bits(random_key key, uint64_t first, size_t count, uint8_t* out)
{
    constexpr size_t batch = 128 * lanes;
    for (size_t done = 0; done < count;) {
        const size_t skip = (first + done) % batch;
        const size_t taken = std::min(batch - skip, count - done);
        Words x[4];
        threefry(key, (first + done - skip) / 128, x);
        uint32_t packed[4 * lanes];
        hn::StoreInterleaved4(x[0], x[1], x[2], x[3], du, packed);
        uint8_t bits[batch];
        for (size_t i = 0; i < batch / 4; i++) {
            const uint32_t nibble = packed[i / 8] >> (i % 8 * 4) & 15;
            const uint32_t spread = nibble * 0x00204081 & 0x01010101;
            std::memcpy(bits + 4 * i, &spread, 4);
        }
        std::copy_n(bits + skip, taken, out + done);
        done += taken;
    }
}

void draw_gaussian(random_key key,
                   uint64_t first,
                   size_t count,
                   double variance,
                   const gr_complex* mean,
                   gr_complex* out)
{
    constexpr size_t batch = 2 * lanes;
    for (size_t done = 0; done < count;) {
        const size_t skip = (first + done) % batch;
        const size_t taken = std::min(batch - skip, count - done);
        Words x[4];
        threefry(key, (first + done - skip) / 2, x);
        const Complexes even = gaussian(x[0], x[1], all(variance));
        const Complexes odd = gaussian(x[2], x[3], all(variance));
        if (!mean && taken == batch) {
            hn::StoreInterleaved4(
                even.re, even.im, odd.re, odd.im, df, floats(out + done));
        } else {
            gr_complex drawn[batch];
            hn::StoreInterleaved4(even.re, even.im, odd.re, odd.im, df, floats(drawn));
            for (size_t i = 0; i < taken; i++)
                out[done + i] = mean ? mean[done + i] + drawn[skip + i] : drawn[skip + i];
        }
        done += taken;
    }
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(draw_bits);
HWY_EXPORT(draw_gaussian);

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

} // namespace gr::scma::simd
#endif
