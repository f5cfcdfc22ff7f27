// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_TABLE_DETECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_TABLE_DETECTOR_INL_H
#undef SCMA_TABLE_DETECTOR_INL_H
#else
#define SCMA_TABLE_DETECTOR_INL_H
#endif

#include "simd/likelihood-inl.h"
#include "simd/message_passing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Message passing on the tables that a signal model fills.
template <class Model, class Ring>
class table_detector : public message_passing<Ring>
{
public:
    table_detector(const factor_graph& graph, const detector_options& options)
        : message_passing<Ring>(graph, options),
          d_nodes(graph.nodes),
          d_rough(options.early_stopping),
          d_model(graph)
    {
    }

    const Floats* run(const batch& input, Mask usable, read_ahead& gains)
    {
        for (size_t i = 0; i < d_nodes.size(); i++)
            usable = d_rough ? weigh<Ring::rough_power>(input, d_nodes[i], usable)
                             : weigh<Ring::power>(input, d_nodes[i], usable);
        return this->beliefs.extrinsic_llrs(message_passing<Ring>::run(usable, gains),
                                            usable);
    }

private:
    /// With the right N0, the least cost is above this in one node of ten million.
    static constexpr float usual_cost = 24;

    /// Fills a node's table, and returns the lanes that are still usable.
    template <Floats (*weight)(Floats)>
    HWY_INLINE Mask weigh(const batch& input, const factor_graph::node& node, Mask usable)
    {
        Floats* table = this->table(node);
        if constexpr (std::is_same_v<Model, iq_model>) {
            // Taking the least cost to be zero saves a pass. Lanes where it is far from
            // zero are done again, and the others keep their bits, so as not to depend on
            // them.
            if (d_model.is_cube(node)) {
                const Floats best = Model::template weigh_cube<weight>(
                    input, node, all(Ring::top), table);
                const Mask usual = best > all(Ring::top - usual_cost);
                if (HWY_LIKELY(hn::AllFalse(df, hn::AndNot(usual, usable))))
                    return usable;
                Floats again[64];
                usable = hn::And(usable, from_least<weight>(input, node, again));
                for (size_t i = 0; i < node.hypotheses; i++)
                    table[i] = hn::IfThenElse(usual, table[i], again[i]);
                return usable;
            }
        }
        return hn::And(usable, from_least<weight>(input, node, table));
    }

    template <Floats (*weight)(Floats)>
    HWY_NOINLINE Mask from_least(const batch& input,
                                 const factor_graph::node& node,
                                 Floats* table)
    {
        const Floats least = d_model.fill(input, node, table),
                     origin = Ring::origin(least);
        const size_t count = node.hypotheses;
        HWY_UNROLL(4)
        for (size_t i = 0; i < count; i++)
            table[i] = weight(origin - table[i]);
        return hn::IsFinite(least);
    }

    const std::vector<factor_graph::node>& d_nodes;
    const bool d_rough;
    Model d_model;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
