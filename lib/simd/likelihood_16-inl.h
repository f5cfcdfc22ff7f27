// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LIKELIHOOD_16_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LIKELIHOOD_16_INL_H
#undef SCMA_LIKELIHOOD_16_INL_H
#else
#define SCMA_LIKELIHOOD_16_INL_H
#endif

#include "simd/lanes_16-inl.h"
#include "simd/likelihood-inl.h"

#include <cfloat>

/// Signal models for 16-bit costs.
///
/// Max-log doesn't depend on scale, so each block gets its own. `find_reach` raises a
/// bound until it covers all of a block's costs, and `fill` writes a node's in the units
/// that this leaves room for. A model reads one batch for each half of a vector.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// A block's scale, in each half of a vector.
struct block_scales {
    Floats cost[halves];      ///< from a batch's costs to 16 bits
    Floats amplitude[halves]; ///< the same for its samples, such that `half_norm` gives
                              ///< costs
};

class iq_model_16
{
public:
    iq_model_16(const factor_graph& graph, const batch* input)
        : d_graph(graph),
          d_has_gains(input->has_gains()),
          d_points(graph.points),
          d_residuals(graph.largest_table / 2 + 1)
    {
        // Each edge's points fill the range, so a weak user's keep their precision.
        for (const auto& edge : graph.edges)
            for (size_t i = 0; i < edge.size(); i++) {
                const gr_complex point = edge.points[i] / edge.radius * (q15 - 1);
                d_points[edge.offset + i] = { hn::Set(di16, std::lrint(point.real())),
                                              hn::Set(di16, std::lrint(point.imag())) };
            }
        for (const auto& node : graph.nodes)
            for (int antenna = 0; antenna < graph.antennas; antenna++)
                add_terms(input, { node, 0, antenna });
    }

    /// By Cauchy and Schwarz, a sum of n terms has at most n times their energy.
    HWY_INLINE void find_reach(Floats* reach) const
    {
        const term* next = d_terms.data();
        const int antennas = d_graph.antennas;
        for (const auto& node : d_graph.nodes) {
            const int count = node.degree + 1;
            Floats energy[2] = { hn::Zero(df), hn::Zero(df) };
            for (const term* end = next + count * antennas; next < end; next++)
                for (size_t half = 0; half < halves; half++)
                    energy[half] = hn::MulAdd(
                        norm(*next->factor[half]), all(next->power), energy[half]);
            for (size_t half = 0; half < halves; half++)
                reach[half] = hn::Max(reach[half], energy[half] * all(count));
        }
    }

    HWY_INLINE void fill(const block_scales& scales, size_t index, Costs* table)
    {
        const factor_graph::node& node = d_graph.nodes[index];
        const int antennas = d_graph.antennas;
        const bool is_cube = node.degree == 3 && node.common_size == 4;
        const term* terms = &d_terms[(node.first_edge + index) * antennas];
        if (is_cube)
            observe_cube<false>(scales, terms, table);
        else
            observe<false>(scales, terms, node, table);
        for (int antenna = 1; antenna < antennas; antenna++) {
            terms += node.degree + 1;
            if (is_cube)
                observe_cube<true>(scales, terms, table);
            else
                observe<true>(scales, terms, node, table);
        }
    }

private:
    /// A part of a residual: the sample, or an edge's gain times one of its points. A
    /// node has the first and then each of the others, for one antenna after another.
    struct term {
        const Complexes* factor[halves];
        float radius;
        float power;
        const ShortComplexes* points;
    };

    void add_terms(const batch* input, const batch::view& at)
    {
        term& sample = d_terms.emplace_back(term{ {}, 1, 1, nullptr });
        for (size_t half = 0; half < halves; half++)
            sample.factor[half] = &input[half].sample(at);
        for (int i = 0; i < at.node.degree; i++) {
            const factor_graph::edge& edge = d_graph.edges[at.node.first_edge + i];
            const float power = std::max(edge.radius * edge.radius, FLT_MIN);
            term& path = d_terms.emplace_back(
                term{ {}, edge.radius, power, &d_points[edge.offset] });
            for (size_t half = 0; half < halves; half++)
                path.factor[half] = &input[half].gain(at, edge);
        }
    }

    static HWY_INLINE ShortComplexes scaled(const term& part, const block_scales& scales)
    {
        Floats re[halves], im[halves], scale[halves];
        for (size_t half = 0; half < halves; half++) {
            re[half] = part.factor[half]->re;
            im[half] = part.factor[half]->im;
            scale[half] = scales.amplitude[half] * all(part.radius);
        }
        return { to_shorts(re, scale), to_shorts(im, scale) };
    }

    /// Where an edge's points arrive.
    HWY_INLINE void fade(const term& path,
                         const block_scales& scales,
                         size_t size,
                         ShortComplexes* out) const
    {
        const ShortComplexes* points = path.points;
        const ShortComplexes gain = scaled(path, scales);
        if (d_has_gains) {
            HWY_UNROLL(4)
            for (size_t i = 0; i < size; i++)
                out[i] = times(points[i], gain);
        } else {
            HWY_UNROLL(4)
            for (size_t i = 0; i < size; i++)
                out[i] = times(points[i], gain.re);
        }
    }

    /// For `size` adjacent hypotheses. No sum can overflow, as the reach bounds them.
    template <bool accumulate>
    static HWY_INLINE void distances(ShortComplexes residual,
                                     const ShortComplexes* points,
                                     size_t size,
                                     Costs* HWY_RESTRICT table)
    {
        HWY_UNROLL(4)
        for (size_t c = 0; c < size; c++) {
            const Costs cost = half_norm(minus(residual, points[c]));
            table[c] = accumulate ? table[c] + cost : cost;
        }
    }

    /// The usual node, three users with four points each.
    template <bool accumulate>
    HWY_NOINLINE void observe_cube(const block_scales& scales,
                                   const term* terms,
                                   Costs* HWY_RESTRICT table) const
    {
        constexpr size_t size = 4;
        ShortComplexes points[3][size];
        HWY_UNROLL(3)
        for (int i = 0; i < 3; i++)
            fade(terms[1 + i], scales, size, points[i]);
        const ShortComplexes received = scaled(terms[0], scales);
        for (size_t a = 0; a < size; a++) {
            const ShortComplexes rest = minus(received, points[0][a]);
            HWY_UNROLL(4)
            for (size_t b = 0; b < size; b++, table += size)
                distances<accumulate>(minus(rest, points[1][b]), points[2], size, table);
        }
    }

    template <bool accumulate>
    HWY_NOINLINE void observe(const block_scales& scales,
                              const term* terms,
                              const factor_graph::node& node,
                              Costs* HWY_RESTRICT table)
    {
        ShortComplexes points[64];
        ShortComplexes* residuals = d_residuals.data();
        residuals[0] = scaled(terms[0], scales);
        size_t rows = 1;
        const factor_graph::edge* edges = &d_graph.edges[node.first_edge];
        const int last = node.degree - 1;
        for (int i = 0; i < last; i++) {
            const size_t size = edges[i].size();
            fade(terms[1 + i], scales, size, points);
            subtract_each(residuals, rows, points, size);
            rows *= size;
        }
        const size_t size = edges[last].size();
        fade(terms[1 + last], scales, size, points);
        size_t c = 0;
        for (; c + 4 <= size; c += 4)
            for (size_t row = 0; row < rows; row++)
                distances<accumulate>(
                    residuals[row], points + c, 4, table + row * size + c);
        for (; c < size; c++)
            for (size_t row = 0; row < rows; row++)
                distances<accumulate>(
                    residuals[row], points + c, 1, table + row * size + c);
    }

    const factor_graph& d_graph;
    const bool d_has_gains;
    std::vector<term> d_terms;
    buffer<ShortComplexes> d_points;
    buffer<ShortComplexes> d_residuals;
};

/// Stokes costs share no partial sums, so they are worked out in floats and rounded.
class stokes_model_16
{
public:
    stokes_model_16(const factor_graph& graph, const batch* input)
        : d_graph(graph),
          d_input(input),
          d_model(graph),
          d_costs(halves * graph.hypotheses)
    {
    }

    void find_reach(Floats* reach)
    {
        for (size_t half = 0; half < halves; half++)
            for (const auto& node : d_graph.nodes) {
                Floats* costs = table_of(half, node);
                d_model.fill(d_input[half], node, costs);
                Floats largest = reach[half];
                for (size_t i = 0; i < node.hypotheses; i++)
                    largest = hn::Max(largest, costs[i]);
                reach[half] = largest;
            }
    }

    void fill(const block_scales& scales, size_t index, Costs* HWY_RESTRICT table) const
    {
        const factor_graph::node& node = d_graph.nodes[index];
        const Floats *first = table_of(0, node), *second = table_of(halves - 1, node);
        for (size_t i = 0; i < node.hypotheses; i++) {
            const Floats both[] = { first[i], second[i] };
            table[i] = hn::BitCast(du16, to_shorts(both, scales.cost));
        }
    }

private:
    Floats* table_of(size_t half, const factor_graph::node& node) const
    {
        return &d_costs[half * d_graph.hypotheses + node.offset];
    }

    const factor_graph& d_graph;
    const batch* d_input;
    stokes_model d_model;
    buffer<Floats> d_costs;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
