// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_BATCH_INL_H
#undef SCMA_BATCH_INL_H
#else
#define SCMA_BATCH_INL_H
#endif

#include "detect/factor_graph.h"
#include "simd/lanes-inl.h"
#include <hwy/cache_control.h>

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
          d_length(size_t(graph.resources) * graph.antennas),
          d_samples(d_length),
          d_gains(std::max(graph.links.size() * graph.antennas, 2 * d_length))
    {
        d_common_scale = scale_for(all(input.noise_variance));
        if (input.layout == gain_layout::per_user) {
            d_stride = d_length * graph.users;
            for (size_t link : graph.links)
                for (int antenna = 0; antenna < graph.antennas; antenna++)
                    d_columns.push_back(link * graph.antennas + antenna);
        } else if (input.layout == gain_layout::per_resource) {
            d_stride = d_length * (graph.waves.empty() ? 1 : 2);
            for (size_t column = 0; column < d_stride; column++)
                d_columns.push_back(column);
        }
    }

    /// Returns the lanes whose values are all usable.
    Mask load(size_t first, size_t rows)
    {
        d_next = first + lanes;
        Floats scale = d_common_scale;
        if (d_input.noise_variances) {
            gather(d_input.noise_variances + first, 1, rows, &scale);
            scale = scale_for(scale);
        }
        Floats magnitude = d_scale = scale;
        const auto read =
            [&](const gr_complex* column, size_t stride, Complexes& out) HWY_ATTR {
                out = times(gather_complexes(column, stride, rows), scale);
                magnitude = magnitude + norm(out);
            };
        const size_t length = d_length, stride = d_stride;
        Complexes *samples = d_samples.data(), *gains = d_gains.data();
        const gr_complex* start = d_input.samples + first * length;
        for (size_t i = 0; i < length; i++)
            read(start + i, length, samples[i]);
        start = d_input.gains + first * stride;
        for (size_t column : d_columns)
            read(start + column, stride, *gains++);
        const Mask usable = hn::And(hn::IsFinite(magnitude), d_scale > hn::Zero(df));
        return hn::And(usable, hn::FirstN(df, rows));
    }

    /// Asks the cache for one of `parts` slices of the next vector's gains.
    /// Asking for all at once would stall until most had arrived.
    HWY_INLINE void prefetch(size_t part, size_t parts) const
    {
        if (d_stride <= d_length || d_next + lanes > d_input.blocks)
            return;
        const size_t slice = lanes * d_stride / parts;
        const gr_complex* start = d_input.gains + d_next * d_stride + part * slice;
        for (size_t i = 0; i < slice; i += 64 / sizeof(gr_complex))
            hwy::Prefetch(start + i);
    }

    /// One sample of a node. Its resources count from 0.
    struct view {
        const factor_graph::node& node;
        int resource;
        int antenna;
    };

    HWY_INLINE Complexes sample(const view& at) const { return d_samples[place(at)]; }

    HWY_INLINE Complexes gain(const view& at, const factor_graph::edge& edge) const
    {
        if (d_input.layout == gain_layout::per_user)
            return d_gains[(edge.first_link + at.resource) * d_graph.antennas +
                           at.antenna];
        return d_stride ? d_gains[place(at)] : Complexes{ d_scale, hn::Zero(df) };
    }

    /// From one polarization to an antenna.
    HWY_INLINE Complexes coupling(const view& at, int polarization) const
    {
        if (d_stride)
            return d_gains[2 * place(at) + polarization];
        return { at.antenna == polarization ? d_scale : hn::Zero(df), hn::Zero(df) };
    }

    /// Where an edge's points arrive.
    HWY_INLINE void fade(const view& at, int edge, size_t size, Complexes* out) const
    {
        const gr_complex* points = &d_graph.edges[edge].points[at.resource * size];
        if (!d_stride) {
            const Floats scale = d_scale;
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
    const size_t d_length;
    size_t d_next = 0;
    size_t d_stride = 0;           // of the gains
    std::vector<size_t> d_columns; // the gains that are used
    buffer<Complexes> d_samples;
    buffer<Complexes> d_gains;
    Floats d_common_scale, d_scale;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
