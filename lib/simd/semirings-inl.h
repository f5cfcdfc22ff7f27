// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_SEMIRINGS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_SEMIRINGS_INL_H
#undef SCMA_SEMIRINGS_INL_H
#else
#define SCMA_SEMIRINGS_INL_H
#endif

#include "simd/lanes-inl.h"

/// The arithmetics in floats that message passing runs on. A *weight* stands for a
/// probability up to a constant factor, and a *cost* is -log2 of one.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Early stopping ends a block once all its LLRs are beyond this.
constexpr float sure_llr = 3.5;

/// Weights are probabilities, so an iteration is all multiply-adds.
///
/// Tables span [2^-100, 2^110] and messages [2^-100, 1], summing to about 1. A node's
/// output then sums to a value within the table's span whatever its degree: it neither
/// overflows nor vanishes, and a term that underflows is at least 2^-26 below that sum.
struct sum_product {
    using Weights = Floats;

    static HWY_INLINE Floats zero() { return hn::Zero(df); }
    static HWY_INLINE Floats uniform(size_t size) { return all(1.f / size); }
    /// Where a product of messages starts, to leave room below it.
    static HWY_INLINE Floats peak() { return all(0x1p110f); }

    static HWY_INLINE Floats plus(Floats a, Floats b) { return a + b; }
    static HWY_INLINE Floats times(Floats a, Floats b) { return a * b; }
    static HWY_INLINE Floats times_plus(Floats a, Floats b, Floats c)
    {
        return hn::MulAdd(a, b, c);
    }

    /// Within 6% of 1 / total, which is all that keeping a message in range needs.
    static HWY_INLINE Floats inverse(Floats total)
    {
        return hn::BitCast(df, word(0x7EF311C7) - hn::BitCast(du, total));
    }
    static HWY_INLINE Floats normalized(Floats weight, Floats inverse)
    {
        return hn::MulAdd(weight, inverse, all(0x1p-100f));
    }

    /// The exponent of a table's largest weight.
    static constexpr float top = 110;

    /// The weight of a table entry is `power(origin(least cost) - cost)`. An exponent of
    /// zero gives the weight that `times` ignores.
    static HWY_INLINE Floats origin(Floats least)
    {
        // Added to a huge cost, 110 could round up to 128, and the weight would overflow.
        return least + hn::IfThenElseZero(least < all(0x1p24f), all(top));
    }
    static HWY_INLINE Floats power(Floats exponent)
    {
        return exp2(hn::Max(exponent, all(-100)));
    }

    /// Within 3% of a constant times `power`, for much less. Between 512 and 1024, a
    /// float's mantissa spells the bits of 2^x, linearly interpolated.
    static HWY_INLINE Floats rough_power(Floats exponent)
    {
        const Floats fixed_point = hn::Max(exponent, all(-100)) + all(512 + 127);
        return hn::BitCast(df, hn::ShiftLeft<9>(hn::BitCast(du, fixed_point)));
    }

    /// Whether one weight is e^sure_llr times the other, or more.
    static HWY_INLINE Mask far_apart(Floats a, Floats b)
    {
        return hn::Max(a, b) > hn::Min(a, b) * all(33);
    }

    static HWY_INLINE Floats llr(Floats zero_weight, Floats one_weight)
    {
        return log_ratio(zero_weight + all(0x1p-120f), one_weight + all(0x1p-120f));
    }

    /// Priors saturate here. e^-40 is certainty enough, and stays clear of the floors.
    static constexpr float largest_prior = 40;
};

/// Weights are log2 probabilities, and a sum is taken to be its largest term.
struct max_sum {
    using Weights = Floats;

    static HWY_INLINE Floats zero() { return all(-1e35f); }
    static HWY_INLINE Floats uniform(size_t) { return hn::Zero(df); }
    static HWY_INLINE Floats peak() { return hn::Zero(df); }

    static HWY_INLINE Floats plus(Floats a, Floats b) { return hn::Max(a, b); }
    static HWY_INLINE Floats times(Floats a, Floats b) { return a + b; }
    static HWY_INLINE Floats times_plus(Floats a, Floats b, Floats c)
    {
        return hn::Max(a + b, c);
    }

    static HWY_INLINE Floats inverse(Floats total) { return hn::Neg(total); }
    static HWY_INLINE Floats normalized(Floats weight, Floats inverse)
    {
        return weight + inverse;
    }

    static constexpr float top = 0;
    static HWY_INLINE Floats origin(Floats least) { return least; }
    static HWY_INLINE Floats power(Floats exponent)
    {
        return hn::Max(exponent, all(-1e30f));
    }
    static HWY_INLINE Floats rough_power(Floats exponent) { return power(exponent); }

    static HWY_INLINE Mask far_apart(Floats a, Floats b)
    {
        return hn::Abs(a - b) > all(sure_llr / ln2);
    }

    static HWY_INLINE Floats llr(Floats zero_weight, Floats one_weight)
    {
        return (zero_weight - one_weight) * all(ln2);
    }

    /// Larger priors would swamp the extrinsic part in float32.
    static constexpr float largest_prior = 1000;
};

/// `Ring` for when every message is uniform, so that multiplying by one can be skipped.
template <class Ring>
struct unweighted : Ring {
    using Weights = typename Ring::Weights;

    static HWY_INLINE Weights times(Weights a, Weights) { return a; }
    static HWY_INLINE Weights times_plus(Weights a, Weights, Weights c)
    {
        return Ring::plus(a, c);
    }
};

/// Scales `size` weights to sum to about one.
template <class Ring, class Weights>
HWY_INLINE void normalize(const Weights* weights, size_t size, Weights* out)
{
    Weights total = weights[0];
    HWY_UNROLL(4)
    for (size_t i = 1; i < size; i++)
        total = Ring::plus(total, weights[i]);
    const Weights inverse = Ring::inverse(total);
    HWY_UNROLL(4)
    for (size_t i = 0; i < size; i++)
        out[i] = Ring::normalized(weights[i], inverse);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
