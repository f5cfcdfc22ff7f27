// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LIKELIHOOD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LIKELIHOOD_INL_H
#undef SCMA_LIKELIHOOD_INL_H
#else
#define SCMA_LIKELIHOOD_INL_H
#endif

#include "factor_graph.h"
#include "simd/lanes-inl.h"
#include <gnuradio/scma/detector.h>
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
          d_samples(graph.resources),
          d_gains(std::max<size_t>(graph.edges.size(), graph.resources))
    {
    }

    /// Returns the lanes whose values are all usable.
    Mask load(size_t first, size_t rows)
    {
        const size_t resources = d_graph.resources;
        const size_t gains = gather_gains(first, rows);
        for (size_t k = 0; k < resources; k++)
            gather(
                d_input.samples + first * resources + k, resources, rows, &d_samples[k]);
        Floats noise = all(d_input.noise_variance);
        if (d_input.noise_variances)
            gather(d_input.noise_variances + first, 1, rows, &noise);
        d_scale = hn::Sqrt(all(1 / ln2) / noise);

        Floats magnitude = d_scale;
        for (size_t i = 0; i < resources; i++)
            magnitude = magnitude + norm(unpack(d_samples[i]));
        for (size_t i = 0; i < gains; i++)
            magnitude = magnitude + norm(unpack(d_gains[i]));
        return hn::And(hn::IsFinite(magnitude), d_scale > hn::Zero(df));
    }

    /// Asks the cache for one of `parts` slices of the gains from block `first` on.
    /// Asking for all at once would stall until most had arrived.
    HWY_INLINE void prefetch(size_t first, size_t part, size_t parts) const
    {
        if (d_input.layout != gain_layout::per_user || first + lanes > d_input.blocks)
            return;
        const size_t stride = d_graph.users * d_graph.resources;
        const size_t slice = lanes * stride / parts;
        const gr_complex* start = d_input.gains + first * stride + part * slice;
        for (size_t i = 0; i < slice; i += 64 / sizeof(gr_complex))
            hwy::Prefetch(start + i);
    }

    Complexes sample(int resource) const { return d_samples[resource]; }

    /// Where an edge's points arrive.
    HWY_INLINE void
    fade(const factor_graph::node& node, int edge, size_t size, Complexes* out) const
    {
        const gr_complex* points = d_graph.edges[edge].points.data();
        if (d_input.layout == gain_layout::none) {
            for (size_t i = 0; i < size; i++)
                out[i] = times(all(points[i]), d_scale);
            return;
        }
        const Complexes gain =
            d_gains[d_input.layout == gain_layout::per_user ? edge : node.resource];
        for (size_t i = 0; i < size; i++)
            out[i] = times(all(points[i]), gain);
    }

private:
    HWY_INLINE Complexes unpack(Complexes& z) const
    {
        return z = times(deinterleave(z), d_scale);
    }

    size_t gather_gains(size_t first, size_t rows)
    {
        const size_t resources = d_graph.resources;
        if (d_input.layout == gain_layout::none)
            return 0;
        if (d_input.layout == gain_layout::per_resource) {
            for (size_t k = 0; k < resources; k++)
                gather(
                    d_input.gains + first * resources + k, resources, rows, &d_gains[k]);
            return resources;
        }
        const size_t stride = d_graph.users * resources;
        for (const auto& node : d_graph.nodes)
            for (int e = node.first_edge; e < node.first_edge + node.degree; e++) {
                const size_t column = d_graph.edges[e].user * resources + node.resource;
                gather(
                    d_input.gains + first * stride + column, stride, rows, &d_gains[e]);
            }
        return d_graph.edges.size();
    }

    const factor_graph& d_graph;
    const observation& d_input;
    buffer<Complexes> d_samples;
    buffer<Complexes> d_gains;
    Floats d_scale;
};

/// The I/Q signal model: y = sum of gain * point, plus complex Gaussian noise.
class iq_model
{
public:
    explicit iq_model(const factor_graph& graph)
        : d_graph(graph), d_residuals(graph.largest_table / 2 + 1)
    {
    }

    /// Writes the cost of each of a node's hypotheses, and returns the least.
    Floats fill(const batch& input, const factor_graph::node& node, Floats* table)
    {
        if (node.degree == 3 && node.common_size == 4)
            return fill_cube<4>(input, node, table);

        // The sample minus each choice of all but the last edge, expanded in place.
        Complexes points[64];
        Complexes* residuals = d_residuals.data();
        residuals[0] = input.sample(node.resource);
        size_t rows = 1;
        const int last = node.first_edge + node.degree - 1;
        for (int e = node.first_edge; e < last; e++) {
            const size_t size = d_graph.edges[e].size();
            input.fade(node, e, size, points);
            for (size_t row = rows; row-- > 0;) {
                const Complexes residual = residuals[row];
                for (size_t i = 0; i < size; i++)
                    residuals[row * size + i] = minus(residual, points[i]);
            }
            rows *= size;
        }

        const size_t size = d_graph.edges[last].size();
        input.fade(node, last, size, points);
        Floats least = all(HUGE_VALF);
        size_t c = 0;
        for (; c + 4 <= size; c += 4)
            least = hn::Min(least,
                            distances<4>(residuals, rows, points + c, size, table + c));
        for (; c < size; c++)
            least = hn::Min(least,
                            distances<1>(residuals, rows, points + c, size, table + c));
        return least;
    }

private:
    template <size_t width>
    static HWY_INLINE Floats distances(const Complexes* HWY_RESTRICT residuals,
                                       size_t rows,
                                       const Complexes* HWY_RESTRICT points,
                                       size_t stride,
                                       Floats* HWY_RESTRICT table)
    {
        Floats least[width];
        for (size_t c = 0; c < width; c++)
            least[c] = all(HUGE_VALF);
        for (size_t row = 0; row < rows; row++, table += stride)
            for (size_t c = 0; c < width; c++) {
                table[c] = norm(minus(residuals[row], points[c]));
                least[c] = hn::Min(least[c], table[c]);
            }
        for (size_t c = 1; c < width; c++)
            least[0] = hn::Min(least[0], least[c]);
        return least[0];
    }

    template <size_t size>
    static HWY_INLINE Floats fill_cube(const batch& input,
                                       const factor_graph::node& node,
                                       Floats* table)
    {
        Complexes points[3][size], residuals[size * size];
        for (int i = 0; i < 3; i++)
            input.fade(node, node.first_edge + i, size, points[i]);
        const Complexes sample = input.sample(node.resource);
        for (size_t a = 0; a < size; a++)
            for (size_t b = 0; b < size; b++)
                residuals[a * size + b] =
                    minus(minus(sample, points[0][a]), points[1][b]);
        return distances<size>(residuals, size * size, points[2], size, table);
    }

    const factor_graph& d_graph;
    buffer<Complexes> d_residuals;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
