// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_BIT_BELIEFS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_BIT_BELIEFS_INL_H
#undef SCMA_BIT_BELIEFS_INL_H
#else
#define SCMA_BIT_BELIEFS_INL_H
#endif

#include "detect/factor_graph.h"
#include "simd/semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Writes each bit's weights for 0 and for 1, using up a user's symbol weights.
template <class Ring, class Weights>
HWY_INLINE Weights* split_into_bits(Weights* symbols, int size, Weights* out)
{
    // Each halving of the symbols settles the top bit, and sums it out.
    HWY_UNROLL(2)
    for (int half = size / 2; half > 0; half /= 2) {
        Weights is_0 = symbols[0], is_1 = symbols[half];
        for (int m = 1; m < half; m++) {
            is_0 = Ring::plus(is_0, symbols[m]);
            is_1 = Ring::plus(is_1, symbols[half + m]);
        }
        for (int m = 0; m < half; m++)
            symbols[m] = Ring::plus(symbols[m], symbols[half + m]);
        *out++ = is_0;
        *out++ = is_1;
    }
    return out;
}

/// Adds a bit to the `known` prefixes whose weights are in `symbols`.
template <class Ring, class Weights>
HWY_INLINE void append_bit(Weights* symbols, int known, Weights is_0, Weights is_1)
{
    for (int prefix = known; prefix-- > 0;) {
        symbols[2 * prefix + 1] = Ring::times(symbols[prefix], is_1);
        symbols[2 * prefix] = Ring::times(symbols[prefix], is_0);
    }
}

/// The two ends of a detector: prior LLRs to symbol weights, and symbol weights to LLRs.
template <class Ring>
class bit_beliefs
{
public:
    explicit bit_beliefs(const factor_graph& graph)
        : d_graph(graph),
          d_bits(size_t(graph.users) * graph.bits),
          d_bit_priors(d_bits),
          d_symbol_priors(size_t(graph.users) * graph.size),
          d_llrs(d_bits)
    {
    }

    size_t bits() const { return d_bits; }
    bool has_priors() const { return d_has_priors; }
    const Floats* bit_priors(int user) const
    {
        return &d_bit_priors[user * d_graph.bits];
    }
    const Floats* symbol_priors(int user) const
    {
        return &d_symbol_priors[user * d_graph.size];
    }

    /// Takes `rows` blocks of prior LLRs, and returns the lanes that hold no NaN.
    Mask load_priors(const float* priors, size_t rows)
    {
        d_has_priors = true;
        Mask usable = hn::FirstN(df, lanes);
        gather_rows(priors, d_bits, rows, d_bit_priors.data());
        Floats* llr = d_bit_priors.data();
        const Floats limit = all(Ring::largest_prior), zero = hn::Zero(df);
        for (int user = 0; user < d_graph.users; user++) {
            Floats* weights = &d_symbol_priors[user * d_graph.size];
            weights[0] = Ring::peak();
            for (int known = 1; known < d_graph.size; known *= 2, llr++) {
                usable = hn::AndNot(hn::IsNaN(*llr), usable);
                *llr = hn::Min(hn::Max(*llr, hn::Neg(limit)), limit);
                const Floats cost = *llr * all(1 / ln2);
                const Floats is_0 = Ring::power(hn::Min(cost, zero));
                const Floats is_1 = Ring::power(hn::Min(hn::Neg(cost), zero));
                append_bit<Ring>(weights, known, is_0, is_1);
            }
        }
        return usable;
    }

    /// The lanes where a bit's posterior is beyond `sure_llr`.
    static HWY_INLINE Mask is_sure(Floats zero_weight, Floats one_weight)
    {
        return Ring::far_apart(zero_weight, one_weight);
    }

    /// From all bits' posterior weights, with zeros in the lanes that aren't `usable`.
    const Floats* extrinsic_llrs(const Floats* weights, Mask usable)
    {
        for (size_t i = 0; i < d_bits; i++) {
            Floats llr = Ring::llr(weights[2 * i], weights[2 * i + 1]);
            if (d_has_priors)
                llr = llr - d_bit_priors[i];
            d_llrs[i] = hn::IfThenElseZero(usable, llr);
        }
        return d_llrs.data();
    }

private:
    const factor_graph& d_graph;
    const size_t d_bits;
    bool d_has_priors = false;
    buffer<Floats> d_bit_priors;
    buffer<Floats> d_symbol_priors;
    buffer<Floats> d_llrs;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
