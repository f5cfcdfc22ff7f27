// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_BIT_BELIEFS_16_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_BIT_BELIEFS_16_INL_H
#undef SCMA_BIT_BELIEFS_16_INL_H
#else
#define SCMA_BIT_BELIEFS_16_INL_H
#endif

#include "simd/bit_beliefs-inl.h"
#include "simd/lanes_16-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// `bit_beliefs` for 16-bit costs, whose unit differs from block to block.
class bit_beliefs_16
{
public:
    explicit bit_beliefs_16(const factor_graph& graph)
        : d_graph(graph),
          d_bits(size_t(graph.users) * graph.bits),
          d_given(halves * d_bits),
          d_bit_priors(d_bits),
          d_symbol_priors(size_t(graph.users) * graph.size),
          d_llrs(d_bits)
    {
    }

    size_t bits() const { return d_bits; }
    bool has_priors() const { return d_has_priors; }
    const Costs* symbol_priors(int user) const
    {
        return &d_symbol_priors[user * d_graph.size];
    }

    /// \param cost_scales from a batch's costs to 16 bits, for each half
    void set_scales(const Floats* cost_scales)
    {
        Floats sure[halves];
        for (size_t half = 0; half < halves; half++) {
            d_per_nat[half] = cost_scales[half] * all(1 / ln2);
            d_nats[half] = all(1) / d_per_nat[half];
            sure[half] = within_range(all(sure_llr), half);
        }
        d_sure = to_shorts(sure, d_per_nat);
    }

    /// Takes `rows[half]` blocks of prior LLRs, and clears the lanes with a NaN in
    /// `usable[half]`.
    void load_priors(const float* priors, const size_t* rows, Mask* usable)
    {
        d_has_priors = true;
        Floats limits[halves];
        for (size_t half = 0; half < halves; half++) {
            limits[half] = within_range(all(max_sum::largest_prior), half);
            gather_rows(priors + half * lanes * d_bits,
                        d_bits,
                        rows[half],
                        &d_given[half * d_bits]);
        }
        size_t bit = 0;
        for (int user = 0; user < d_graph.users; user++) {
            Costs* symbols = &d_symbol_priors[user * d_graph.size];
            symbols[0] = min_sum::peak();
            for (int known = 1; known < d_graph.size; known *= 2, bit++) {
                Floats llrs[halves];
                for (size_t half = 0; half < halves; half++) {
                    const Floats llr = d_given[half * d_bits + bit];
                    usable[half] = hn::AndNot(hn::IsNaN(llr), usable[half]);
                    llrs[half] =
                        hn::Min(hn::Max(llr, hn::Neg(limits[half])), limits[half]);
                }
                const Shorts prior = d_bit_priors[bit] = to_shorts(llrs, d_per_nat);
                append_bit<min_sum>(symbols, known, cost_of_0(prior), cost_of_1(prior));
            }
        }
    }

    HWY_INLINE auto is_sure(Costs zero_cost, Costs one_cost) const
    {
        return hn::RebindMask(du16, hn::Abs(difference(one_cost, zero_cost)) > d_sure);
    }

    /// From all bits' posterior costs. Returns the least of the LLRs' sizes, in units of
    /// cost.
    Shorts find_extrinsic(const Costs* costs)
    {
        return d_has_priors ? find_extrinsic<true>(costs) : find_extrinsic<false>(costs);
    }

    /// Writes what that found in nats, for one half after the other.
    HWY_INLINE void extrinsic_llrs(Floats* llrs) const
    {
        const Floats nats[] = { d_nats[0], d_nats[halves - 1] };
        const Shorts* found = d_llrs.data();
        for (size_t i = 0, bits = d_bits; i < bits; i++) {
            const Shorts llr = found[i];
            for (size_t half = 0; half < halves; half++)
                llrs[half * bits + i] = half_of(llr, half) * nats[half];
        }
    }

private:
    static constexpr int16_t largest = 32767;

    template <bool with_priors>
    HWY_INLINE Shorts find_extrinsic(const Costs* costs)
    {
        Shorts least = hn::Set(di16, largest);
        Shorts* llrs = d_llrs.data();
        const Shorts* priors = d_bit_priors.data();
        for (size_t i = 0, bits = d_bits; i < bits; i++) {
            Costs is_0 = costs[2 * i], is_1 = costs[2 * i + 1];
            if (with_priors) {
                // Giving each side the other's prior cancels it.
                is_0 = min_sum::times(is_0, cost_of_1(priors[i]));
                is_1 = min_sum::times(is_1, cost_of_0(priors[i]));
            }
            llrs[i] = difference(is_1, is_0);
            least = hn::Min(least, hn::Abs(llrs[i]));
        }
        return least;
    }

    static HWY_INLINE Costs cost_of_1(Shorts llr)
    {
        return hn::BitCast(du16, hn::Max(llr, hn::Zero(di16)));
    }
    static HWY_INLINE Costs cost_of_0(Shorts llr) { return cost_of_1(hn::Neg(llr)); }

    /// a - b, saturating at ±`largest`.
    static HWY_INLINE Shorts difference(Costs a, Costs b)
    {
        const Costs limit = hn::Set(du16, largest);
        return hn::BitCast(di16,
                           hn::Min(hn::SaturatedSub(a, b), limit) -
                               hn::Min(hn::SaturatedSub(b, a), limit));
    }

    HWY_INLINE Floats within_range(Floats nats, size_t half) const
    {
        return hn::Min(nats, all(largest) * d_nats[half]);
    }

    const factor_graph& d_graph;
    const size_t d_bits;
    bool d_has_priors = false;
    buffer<Floats> d_given;
    buffer<Shorts> d_bit_priors;
    buffer<Costs> d_symbol_priors;
    buffer<Shorts> d_llrs;
    Floats d_per_nat[halves], d_nats[halves]; // units of cost in a nat, and the inverse
    Shorts d_sure;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
