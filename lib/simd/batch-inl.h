// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_BATCH_INL_H
#undef SCMA_BATCH_INL_H
#else
#define SCMA_BATCH_INL_H
#endif

#include "detect/factor_graph.h"
#include "simd/column_reader-inl.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// One vector's worth of an observation, transposed to a block in each lane. Samples and
/// gains are scaled so that a squared distance is a cost: |y - x|² log2(e) / N0.
class batch
{
public:
    batch(const factor_graph& graph, const observation& input)
        : d_graph(graph),
          d_input(input),
          d_samples(input.samples,
                    input.blocks,
                    graph.samples_length(),
                    every_column(graph.samples_length())),
          d_gains(input.gains,
                  input.blocks,
                  graph.gains_length(input.layout),
                  used_gains(graph, input.layout)),
          d_common_scale(scale_for(all(input.noise_variance))),
          d_unit_gain{ d_common_scale, hn::Zero(df) }
    {
    }

    /// Returns the lanes whose values are all usable.
    Mask load(size_t first, size_t rows)
    {
        Floats scale = d_common_scale;
        if (d_input.noise_variances) {
            // A vector that was gathered in pieces stalls the load that follows.
            if (HWY_LIKELY(rows == lanes))
                scale = hn::LoadU(df, d_input.noise_variances + first);
            else
                gather(d_input.noise_variances + first, 1, rows, &scale);
            scale = d_unit_gain.re = scale_for(scale);
        }
        Floats magnitude = scale + d_samples.load(first, scale);
        if (has_gains())
            magnitude = magnitude + d_gains.load(first, scale);
        const Mask usable = hn::And(hn::IsFinite(magnitude), scale > hn::Zero(df));
        return hn::And(usable, hn::FirstN(df, rows));
    }

    HWY_INLINE bool has_gains() const { return d_input.gains; }

    /// One sample of a node. Its resources count from 0.
    struct view {
        const factor_graph::node& node;
        int resource;
        int antenna;
    };

    /// This and `gain` stay at their addresses from load to load.
    HWY_INLINE const Complexes& sample(const view& at) const
    {
        return d_samples[place(at)];
    }

    HWY_INLINE const Complexes& gain(const view& at, const factor_graph::edge& edge) const
    {
        if (d_input.layout == gain_layout::per_user)
            return d_gains[(edge.first_link + at.resource) * d_graph.antennas +
                           at.antenna];
        return has_gains() ? d_gains[place(at)] : d_unit_gain;
    }

    /// From one polarization to an antenna.
    HWY_INLINE Complexes coupling(const view& at, int polarization) const
    {
        if (has_gains())
            return d_gains[2 * place(at) + polarization];
        return { at.antenna == polarization ? d_unit_gain.re : hn::Zero(df),
                 hn::Zero(df) };
    }

    /// Where an edge's points arrive.
    HWY_INLINE void fade(const view& at, int edge, size_t size, Complexes* out) const
    {
        const gr_complex* points = &d_graph.edges[edge].points[at.resource * size];
        if (!has_gains()) {
            const Floats scale = d_unit_gain.re;
            HWY_UNROLL(4)
            for (size_t i = 0; i < size; i++)
                out[i] = times(all(points[i]), scale);
            return;
        }
        const Complexes factor = gain(at, d_graph.edges[edge]);
        HWY_UNROLL(4)
        for (size_t i = 0; i < size; i++)
            out[i] = times(all(points[i]), factor);
    }

private:
    static std::vector<size_t> every_column(size_t width)
    {
        std::vector<size_t> columns(width);
        std::iota(columns.begin(), columns.end(), 0);
        return columns;
    }

    static std::vector<size_t> used_gains(const factor_graph& graph, gain_layout layout)
    {
        if (layout != gain_layout::per_user)
            return every_column(graph.gains_length(layout));
        std::vector<size_t> columns;
        for (size_t link : graph.links)
            for (int antenna = 0; antenna < graph.antennas; antenna++)
                columns.push_back(link * graph.antennas + antenna);
        return columns;
    }

    HWY_INLINE size_t place(const view& at) const
    {
        return size_t(at.node.resource + at.resource) * d_graph.antennas + at.antenna;
    }

    static HWY_INLINE Floats scale_for(Floats noise_variance)
    {
        return hn::Sqrt(all(1 / ln2) / noise_variance);
    }

    const factor_graph& d_graph;
    const observation& d_input;
    column_reader d_samples, d_gains;
    const Floats d_common_scale;
    Complexes d_unit_gain;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
