// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LANES_16_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LANES_16_INL_H
#undef SCMA_LANES_16_INL_H
#else
#define SCMA_LANES_16_INL_H
#endif

#include "simd/lanes-inl.h"

/// Vectors of 16-bit integers, and the arithmetic of max-log on them.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

constexpr hn::ScalableTag<int16_t> di16;
constexpr hn::ScalableTag<uint16_t> du16;
using Shorts = hn::Vec<decltype(di16)>;
using Costs = hn::Vec<decltype(du16)>;
constexpr size_t lanes_16 = sizeof(Shorts) / sizeof(int16_t);

/// The vectors of floats whose blocks one vector of integers holds: 2, or 1 without SIMD.
/// The first half has the even lanes, and the second the odd ones.
constexpr size_t halves = lanes_16 / lanes;

struct ShortComplexes {
    Shorts re, im;
};

/// Rounds values[half] * scales[half], and keeps the low 16 bits.
HWY_INLINE Shorts to_shorts(const Floats* values, const Floats* scales)
{
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits of the mantissa.
    const Floats magic = all(0x1.8p23f);
    const Words first = hn::BitCast(du, hn::MulAdd(values[0], scales[0], magic));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(di16, int16_t(hn::GetLane(first)));
#else
    const Words second = hn::BitCast(du, hn::MulAdd(values[1], scales[1], magic));
    return hn::OddEven(hn::BitCast(di16, hn::ShiftLeft<16>(second)),
                       hn::BitCast(di16, first));
#endif
}

HWY_INLINE Floats half_of(Shorts values, [[maybe_unused]] size_t half)
{
#if HWY_TARGET == HWY_SCALAR
    return all(hn::GetLane(values));
#else
    const auto pairs = hn::BitCast(di, values);
    return hn::ConvertTo(df, hn::ShiftRight<16>(half ? pairs : hn::ShiftLeft<16>(pairs)));
#endif
}

/// A factor of 1 in Q15, the fixed point of `times` and `half_norm`.
constexpr float q15 = 32768;

/// a * b / q15
HWY_INLINE ShortComplexes times(ShortComplexes a, Shorts b)
{
    return { hn::MulFixedPoint15(a.re, b), hn::MulFixedPoint15(a.im, b) };
}
HWY_INLINE ShortComplexes times(ShortComplexes a, ShortComplexes b)
{
    const ShortComplexes straight = times(a, b.re), crossed = times(a, b.im);
    return { straight.re - crossed.im, straight.im + crossed.re };
}
HWY_INLINE ShortComplexes minus(ShortComplexes a, ShortComplexes b)
{
    return { a.re - b.re, a.im - b.im };
}
/// |z|² / (2 q15). The squares are rounded with a bit to spare.
HWY_INLINE Costs half_norm(ShortComplexes z)
{
    return hn::AverageRound(hn::BitCast(du16, hn::MulFixedPoint15(z.re, z.re)),
                            hn::BitCast(du16, hn::MulFixedPoint15(z.im, z.im)));
}

/// The most that a user's messages may add up to: 15 bits, less room for rounding errors.
/// Each LLR then fits, and a prior that saturates still outweighs all the evidence.
constexpr float largest_evidence = 32000;

/// Max-log on costs, as in semirings-inl.h: the best weight is the least. A product that
/// would overflow saturates, and so loses every comparison.
struct min_sum {
    using Weights = Costs;

    static HWY_INLINE Costs zero() { return hn::Set(du16, 0xFFFF); }
    static HWY_INLINE Costs uniform(size_t) { return hn::Zero(du16); }
    static HWY_INLINE Costs peak() { return hn::Zero(du16); }

    static HWY_INLINE Costs plus(Costs a, Costs b) { return hn::Min(a, b); }
    static HWY_INLINE Costs times(Costs a, Costs b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE Costs times_plus(Costs a, Costs b, Costs c)
    {
        return plus(times(a, b), c);
    }

    static HWY_INLINE Costs inverse(Costs total) { return total; }
    static HWY_INLINE Costs normalized(Costs cost, Costs least) { return cost - least; }
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
