// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LAYERED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LAYERED_INL_H
#undef SCMA_LAYERED_INL_H
#else
#define SCMA_LAYERED_INL_H
#endif

#include "coding/ldpc_layout.h"
#include "simd/check_rules-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Layered message passing on a group of words (Hocevar, 2004). A bit's belief is the sum
/// of its channel LLR and its checks' messages, and each check renews it at once.
template <class Rule>
class layered_schedule
{
public:
    using Value = typename Rule::Value;
    using Vector = typename Rule::Vector;
    static constexpr size_t lanes = sizeof(Vector) / sizeof(Value);

    layered_schedule(const ldpc_layers& layers, const ldpc_layout& layout)
        : d_degrees(layers.degrees),
          d_layout(layout),
          d_work(Rule::work_vectors * largest(layers.degrees))
    {
    }

    void iterate(Value* beliefs, Value* messages) const
    {
        const uint32_t *reads = d_layout.reads.data(), *writes = d_layout.writes.data();
        for (size_t degree : d_degrees) {
            update_any<largest_unrolled>(degree, reads, writes, beliefs, messages);
            reads += degree * d_layout.vectors;
            messages += degree * d_layout.vectors * lanes;
            writes += degree;
        }
    }

    /// Of some words, a bit for each, those that pass every check with no bit undecided.
    uint64_t passing(const Value* beliefs, uint64_t words) const
    {
        const uint32_t* reads = d_layout.resting_reads.data();
        for (size_t degree : d_degrees) {
            Vector failed = hn::Zero(tag); // in the sign bits
            for (size_t v = 0; v < d_layout.vectors; v++) {
                Vector parity = hn::Zero(tag);
                for (size_t e = 0; e < degree; e++) {
                    const Vector belief = hn::LoadU(tag, beliefs + *reads++);
                    parity = hn::Xor(parity, belief);
                    failed =
                        hn::Or(failed, hn::VecFromMask(tag, Rule::is_undecided(belief)));
                }
                failed = hn::Or(failed, parity);
            }
            words &= ~words_with_sign(failed);
            if (!words)
                break;
        }
        return words;
    }

private:
    static constexpr auto tag = Rule::tag;
    /// Up to this degree, a check's values stay in registers.
    static constexpr size_t largest_unrolled = 10;

    static size_t largest(const std::vector<uint32_t>& degrees)
    {
        return degrees.empty() ? 0 : *std::max_element(degrees.begin(), degrees.end());
    }

    uint64_t words_with_sign(Vector v) const
    {
        constexpr hn::RebindToSigned<hn::ScalableTag<Value>> integers;
        uint8_t bytes[8] = {};
        hn::StoreMaskBits(integers, hn::BitCast(integers, v) < hn::Zero(integers), bytes);
        uint64_t bits = 0;
        for (size_t i = 0; 8 * i < lanes; i++)
            bits |= uint64_t(bytes[i]) << 8 * i;
        for (size_t half = lanes / 2; half >= d_layout.width; half /= 2)
            bits |= bits >> half;
        return bits;
    }

    template <size_t Degree, class... Arguments>
    HWY_INLINE void update_any(size_t degree, Arguments... arguments) const
    {
        if constexpr (Degree < 3)
            update<0>(degree, arguments...);
        else if (degree == Degree)
            update<Degree>(degree, arguments...);
        else
            update_any<Degree - 1>(degree, arguments...);
    }

    /// One layer. `Degree` is 0 if it is known only at run time.
    template <size_t Degree>
    HWY_NOINLINE void update(size_t any_degree,
                             const uint32_t* HWY_RESTRICT reads,
                             const uint32_t* HWY_RESTRICT writes,
                             Value* beliefs,
                             Value* HWY_RESTRICT messages) const
    {
        const size_t degree = Degree ? Degree : any_degree;
        const size_t length = d_layout.length;
        const bool wraps = length > d_layout.width;
        Vector registers[Rule::work_vectors * std::max<size_t>(Degree, 1)];
        Vector* const work = Degree ? registers : d_work.data();
        for (size_t at = 0; at < length; at += lanes) {
            const auto read = [&](size_t e) HWY_ATTR {
                return Rule::minus(hn::LoadU(tag, beliefs + reads[e]),
                                   hn::Load(tag, messages + e * lanes));
            };
            const auto write = [&](size_t e, Vector incoming, Vector outgoing) HWY_ATTR {
                hn::Store(outgoing, tag, messages + e * lanes);
                hn::Store(Rule::plus(incoming, outgoing), tag, beliefs + at + writes[e]);
            };
            Rule::update(degree, work, read, write);
            reads += degree;
            messages += degree * lanes;
        }
        if (!wraps)
            return;
        HWY_UNROLL(10)
        for (size_t e = 0; e < degree; e++) {
            Value* column = beliefs + writes[e];
            hn::StoreU(hn::Load(tag, column), tag, column + length);
        }
    }

    const std::vector<uint32_t>& d_degrees;
    const ldpc_layout& d_layout;
    buffer<Vector> d_work;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
