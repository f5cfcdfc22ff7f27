// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/detect.h"
#include "simd/flush_denormals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/detect_16.cc"
#include <hwy/foreach_target.h>

#include "simd/bit_beliefs_16-inl.h"
#include "simd/likelihood_16-inl.h"
#include "simd/message_passing-inl.h"
#include "simd/node_update_16-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Max-log on one vector of blocks at a time, in 16-bit integers.
template <class Model>
class detector_16
{
public:
    detector_16(const factor_graph& graph,
                const detector_options& options,
                const observation& input)
        : d_graph(graph),
          d_input(input),
          d_batches{ { graph, input }, { graph, input } },
          d_ahead(graph, options, input, lanes_16),
          d_model(graph, d_batches),
          d_messages(graph, options),
          d_llrs(halves * d_messages.beliefs.bits()),
          // An LLR is the difference of two blocks' costs. Each has a term from every
          // sample, whose roundings have a variance of about 1/9.
          d_rounding(std::sqrt(2 * graph.nodes.size() * graph.antennas / 9.f)),
          d_largest_cost(largest_cost(graph))
    {
    }

    /// Detects the blocks from `first` on that fit in a vector.
    void run(size_t first, float* llrs, std::vector<size_t>& doubtful)
    {
        bit_beliefs_16& beliefs = d_messages.beliefs;
        const size_t bits = beliefs.bits();
        size_t rows[halves];
        Mask usable[halves];
        for (size_t half = 0; half < halves; half++) {
            const size_t start = std::min(first + half * lanes, d_input.blocks);
            rows[half] = std::min(lanes, d_input.blocks - start);
            usable[half] = d_batches[half].load(start, rows[half]);
        }
        choose_scales(usable);
        if (d_input.priors)
            beliefs.load_priors(d_input.priors + first * bits, rows, usable);
        for (size_t i = 0; i < d_graph.nodes.size(); i++)
            d_model.fill(d_scales, i, d_messages.table(d_graph.nodes[i]));

        // The LLRs' memory is fetched while the messages pass.
        for (size_t i = 0; i < lanes_16 * bits; i += 16)
            __builtin_prefetch(llrs + first * bits + i, 1);
        d_ahead.follow(first);
        const Shorts least =
            beliefs.find_extrinsic(d_messages.run(hn::FirstN(du16, lanes_16), d_ahead));
        beliefs.extrinsic_llrs(d_llrs.data());
        for (size_t half = 0; half < halves && rows[half]; half++) {
            const size_t start = first + half * lanes;
            scatter(&d_llrs[half * bits], bits, rows[half], llrs + start * bits);
            const Mask trusted =
                hn::And(usable[half], is_precise(half, half_of(least, half)));
            if (HWY_UNLIKELY(!hn::AllTrue(df, trusted)))
                list_others(trusted, start, rows[half], doubtful);
        }
    }

private:
    /// What a table may hold, which is also the most that its node's messages can.
    /// `update_mated_cube` counts on no more than half the evidence.
    static float largest_cost(const factor_graph& graph)
    {
        size_t messages = 2;
        for (const auto& edges : graph.edges_of_user)
            messages = std::max(messages, edges.size());
        return largest_evidence / messages;
    }

    /// Clears the lanes in `usable` whose costs are too large for floats.
    HWY_INLINE void choose_scales(Mask* usable)
    {
        // A block in which nothing arrives has no costs to go by.
        Floats reach[] = { all(0x1p-20f), all(0x1p-20f) };
        d_model.find_reach(reach);
        for (size_t half = 0; half < halves; half++) {
            d_scales.cost[half] = all(d_largest_cost) / reach[half];
            d_scales.amplitude[half] = hn::Sqrt(d_scales.cost[half] * all(2 * q15));
            usable[half] = hn::And(usable[half], reach[half] < all(1e30f));
        }
        d_messages.beliefs.set_scales(d_scales.cost);
    }

    /// The lanes where rounding moves each LLR by less than a quarter of a nat, which
    /// adds under 1% to an error rate, or by less than a twelfth of its size.
    HWY_INLINE Mask is_precise(size_t half, Floats least_llr) const
    {
        return hn::Or(d_scales.cost[half] > all(4 * d_rounding * ln2),
                      least_llr > all(12 * d_rounding));
    }

    static HWY_NOINLINE void
    list_others(Mask chosen, size_t first, size_t rows, std::vector<size_t>& others)
    {
        float flags[lanes];
        hn::StoreU(hn::IfThenElseZero(chosen, all(1)), df, flags);
        for (size_t row = 0; row < rows; row++)
            if (!flags[row])
                others.push_back(first + row);
    }

    const factor_graph& d_graph;
    const observation& d_input;
    batch d_batches[2]; // one for each half
    read_ahead d_ahead;
    Model d_model;
    message_passing<min_sum, bit_beliefs_16> d_messages;
    buffer<Floats> d_llrs;
    const float d_rounding; // its usual size in an LLR, in units of cost
    const float d_largest_cost;
    block_scales d_scales{};
};

template <class Model>
std::vector<size_t> on_model(const factor_graph& graph,
                             const detector_options& options,
                             const observation& input,
                             float* llrs)
{
    detector_16<Model> detector(graph, options, input);
    std::vector<size_t> doubtful;
    for (size_t first = 0; first < input.blocks; first += lanes_16)
        detector.run(first, llrs, doubtful);
    return doubtful;
}

std::vector<size_t> detect_in_16_bits(const factor_graph& graph,
                                      const detector_options& options,
                                      const observation& input,
                                      float* llrs)
{
    if (graph.waves.empty())
        return on_model<iq_model_16>(graph, options, input, llrs);
    return on_model<stokes_model_16>(graph, options, input, llrs);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(detect_in_16_bits);

std::vector<size_t> detect_in_16_bits(const factor_graph& graph,
                                      const detector_options& options,
                                      const observation& input,
                                      float* llrs)
{
    const flush_denormals scope;
    return HWY_DYNAMIC_DISPATCH(detect_in_16_bits)(graph, options, input, llrs);
}

} // namespace gr::scma::simd
#endif
