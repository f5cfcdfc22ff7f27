// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_CHECK_RULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_CHECK_RULES_INL_H
#undef SCMA_CHECK_RULES_INL_H
#else
#define SCMA_CHECK_RULES_INL_H
#endif

#include "coding/usable_llr.h"
#include "simd/lanes-inl.h"

/// The two kinds of LDPC arithmetic. Each has a number format, and a rule for what a
/// parity check tells each of its bits, given what the others told it.
///
/// `update(degree, work, read, write)` calls `read(e)` for each edge's incoming LLR, then
/// `write(e, incoming, outgoing)`. `work` has room for `work_vectors` for each edge.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

HWY_INLINE Floats clipped(Floats llrs, float limit)
{
    const Floats numbers = hn::IfThenElseZero(llrs == llrs, llrs);
    return hn::Min(hn::Max(numbers, all(-limit)), all(limit));
}

/// Exact belief propagation.
///
/// A bit is wrong with odds u = exp(-|LLR|). Over a set of bits, let `even` and `odd` be
/// the weights of an even and an odd number of wrong ones. Their sum's LLR then has size
/// ln(even / odd). Unlike a product of tanh, this never subtracts, so large LLRs stay
/// exact.
struct sum_product {
    using Value = float;
    using Vector = Floats;
    static constexpr hn::ScalableTag<Value> tag{};
    static constexpr size_t work_vectors = 4;
    static constexpr float steps_per_llr = 1;
    static constexpr Value filler = largest_llr;

    static HWY_INLINE void quantise(Floats llrs, Value* out)
    {
        hn::StoreU(clipped(llrs, largest_llr), df, out);
    }
    static HWY_INLINE Floats llrs(const Value* values) { return hn::LoadU(df, values); }
    static HWY_INLINE Vector plus(Vector a, Vector b) { return a + b; }
    static HWY_INLINE Vector minus(Vector a, Vector b) { return a - b; }
    /// Rounding leaves about 1e-7 on a bit of which nothing is known.
    static HWY_INLINE Mask is_undecided(Vector v) { return hn::Abs(v) < all(1e-5f); }

    template <class Read, class Write>
    static HWY_INLINE void update(size_t degree, Vector* work, Read read, Write write)
    {
        // exp(-30): starting from these odds limits a message to 30.
        constexpr float least_odds = 9.357623e-14f;
        // Weights at most double with each bit, so they are rescaled this often.
        constexpr size_t span = 32;
        Vector *incoming = work, *odds = work + degree;
        Vector *even_before = odds + degree, *odd_before = even_before + degree;
        Vector even = all(1), odd = all(least_odds), signs = hn::Zero(df);
        const auto include = [&](size_t e) HWY_ATTR {
            const Vector was_even = even;
            even = hn::MulAdd(odd, odds[e], even);
            odd = hn::MulAdd(was_even, odds[e], odd);
            if (e % span == span - 1) {
                odd = odd / even;
                even = all(1);
            }
        };
        HWY_UNROLL(10)
        for (size_t e = 0; e < degree; e++) {
            incoming[e] = read(e);
            signs = hn::Xor(signs, incoming[e]);
            odds[e] = exp2(hn::Max(hn::Abs(incoming[e]) * all(-1 / ln2), all(-60)));
            even_before[e] = even;
            odd_before[e] = odd;
            include(e);
        }
        even = all(1);
        odd = hn::Zero(df);
        HWY_UNROLL(10)
        for (size_t left = 0; left < degree; left++) {
            const size_t e = degree - 1 - left;
            const Vector size =
                log_ratio(hn::MulAdd(even_before[e], even, odd_before[e] * odd),
                          hn::MulAdd(odd_before[e], even, even_before[e] * odd));
            const Vector sign = hn::And(hn::Xor(signs, incoming[e]), hn::SignBit(df));
            write(e, incoming[e], hn::Xor(size, sign));
            include(e);
        }
    }
};

/// Min-sum in saturating bytes: a check's message is about as large as the least of the
/// other bits' messages.
///
/// That overrates it, the more so the closer the next least is. So the three least are
/// combined with a correction, as in the λ-min algorithm of Guilloud, Boutillon and
/// Danger. A fixed offset would lose up to 0.15 dB more.
struct min_sum {
    using Value = int8_t;
    static constexpr hn::ScalableTag<Value> tag{};
    using Vector = hn::Vec<hn::ScalableTag<Value>>;
    static constexpr size_t work_vectors = 1;
    static constexpr float steps_per_llr = 4;
    static constexpr Value filler = 127;

    static HWY_INLINE void quantise(Floats llrs, Value* out)
    {
        // Adding 1.5 * 2^23 leaves the rounded number in the low bits of the mantissa.
        const Floats usable = clipped(llrs, largest_input / steps_per_llr);
        const Floats steps = hn::MulAdd(usable, all(steps_per_llr), all(0x1.8p23f));
        constexpr hn::Rebind<uint8_t, hn::ScalableTag<float>> bytes;
        hn::StoreU(hn::BitCast(narrow, hn::TruncateTo(bytes, hn::BitCast(du, steps))),
                   narrow,
                   out);
    }
    static HWY_INLINE Floats llrs(const Value* values)
    {
        const auto steps = hn::PromoteTo(di, hn::LoadU(narrow, values));
        return hn::ConvertTo(df, steps) * all(1 / steps_per_llr);
    }
    static HWY_INLINE Vector plus(Vector a, Vector b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE Vector minus(Vector a, Vector b) { return hn::SaturatedSub(a, b); }
    static HWY_INLINE auto is_undecided(Vector v) { return v == hn::Zero(tag); }

    template <class Read, class Write>
    static HWY_INLINE void update(size_t degree, Vector* incoming, Read read, Write write)
    {
        Sizes least = hn::Set(unsigned_tag, largest_size), second = least, third = least;
        Vector signs = hn::Zero(tag);
        HWY_UNROLL(10)
        for (size_t e = 0; e < degree; e++) {
            incoming[e] = read(e);
            signs = hn::Xor(signs, incoming[e]);
            const Sizes own = size(incoming[e]);
            if (e >= 2)
                third = hn::Min(third, hn::Max(second, own));
            if (e >= 1)
                second = hn::Min(second, hn::Max(least, own));
            least = hn::Min(least, own);
        }
        const Sizes rest = combined(second, third);
        const Vector to_weakest = signed_by(signs, hn::BitCast(tag, rest));
        const Vector to_others =
            signed_by(signs, hn::BitCast(tag, combined(least, rest)));
        HWY_UNROLL(10)
        for (size_t e = 0; e < degree; e++) {
            const auto is_weakest = hn::RebindMask(tag, size(incoming[e]) == least);
            const Vector outgoing = hn::IfThenElse(is_weakest, to_weakest, to_others);
            write(e, incoming[e], signed_by(incoming[e], outgoing));
        }
    }

private:
    static constexpr hn::ScalableTag<uint8_t> unsigned_tag{};
    static constexpr hn::Rebind<Value, hn::ScalableTag<float>> narrow{};
    using Sizes = hn::Vec<hn::ScalableTag<uint8_t>>;

    /// A belief saturates at 127. Larger inputs or messages than these could then
    /// outweigh what is left of it, and decoded words would fall apart again.
    static constexpr int largest_input = 63, largest_size = 34;

    /// Unsigned, so that -128 has one.
    static HWY_INLINE Sizes size(Vector v)
    {
        return hn::BitCast(unsigned_tag, hn::Abs(v));
    }
    /// Takes ln(1 + exp(-gap)) off the smaller. In steps, that is about (12 - gap) / 4.
    static HWY_INLINE Sizes combined(Sizes smaller, Sizes larger)
    {
        const Sizes gap = hn::SaturatedSub(larger, smaller);
        const Sizes closeness = hn::SaturatedSub(hn::Set(unsigned_tag, 12), gap);
        return hn::SaturatedSub(smaller, hn::ShiftRight<2>(closeness));
    }
    static HWY_INLINE Vector signed_by(Vector sign, Vector v)
    {
        return hn::IfNegativeThenElse(sign, hn::Neg(v), v);
    }
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
