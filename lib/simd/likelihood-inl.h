// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LIKELIHOOD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LIKELIHOOD_INL_H
#undef SCMA_LIKELIHOOD_INL_H
#else
#define SCMA_LIKELIHOOD_INL_H
#endif

#include "simd/batch-inl.h"

/// Signal models. `fill` writes the cost of each of a node's hypotheses, up to a
/// constant, and returns the least.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// y = sum of gain * point, plus complex Gaussian noise, on each antenna.
class iq_model
{
public:
    explicit iq_model(const factor_graph& graph)
        : d_graph(graph), d_residuals(graph.largest_table / 2 + 1)
    {
    }

    Floats fill(const batch& input, const factor_graph::node& node, Floats* table)
    {
        Floats least = observe<false>(input, { node, 0, 0 }, table);
        for (int resource = 0; resource < node.resources; resource++)
            for (int antenna = resource == 0; antenna < d_graph.antennas; antenna++)
                least = observe<true>(input, { node, resource, antenna }, table);
        return least;
    }

private:
    template <bool accumulate>
    Floats observe(const batch& input, const batch::view& at, Floats* table)
    {
        const factor_graph::node& node = at.node;
        if (node.degree == 3 && node.common_size == 4)
            return observe_cube<4, accumulate>(input, at, table);

        // The sample minus each choice of all but the last edge, expanded in place.
        Complexes points[64];
        Complexes* residuals = d_residuals.data();
        residuals[0] = input.sample(at);
        size_t rows = 1;
        const int last = node.first_edge + node.degree - 1;
        for (int e = node.first_edge; e < last; e++) {
            const size_t size = d_graph.edges[e].size();
            input.fade(at, e, size, points);
            for (size_t row = rows; row-- > 0;) {
                const Complexes residual = residuals[row];
                for (size_t i = 0; i < size; i++)
                    residuals[row * size + i] = minus(residual, points[i]);
            }
            rows *= size;
        }

        const size_t size = d_graph.edges[last].size();
        input.fade(at, last, size, points);
        Floats least = all(HUGE_VALF);
        size_t c = 0;
        for (; c + 4 <= size; c += 4)
            least = hn::Min(
                least,
                distances<4, accumulate>(residuals, rows, points + c, size, table + c));
        for (; c < size; c++)
            least = hn::Min(
                least,
                distances<1, accumulate>(residuals, rows, points + c, size, table + c));
        return least;
    }

    template <size_t width, bool accumulate>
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
                const Complexes error = minus(residuals[row], points[c]);
                table[c] = accumulate ? add_norm(error, table[c]) : norm(error);
                least[c] = hn::Min(least[c], table[c]);
            }
        for (size_t c = 1; c < width; c++)
            least[0] = hn::Min(least[0], least[c]);
        return least[0];
    }

    template <size_t size, bool accumulate>
    static HWY_INLINE Floats observe_cube(const batch& input,
                                          const batch::view& at,
                                          Floats* table)
    {
        Complexes points[3][size], residuals[size * size];
        for (int i = 0; i < 3; i++)
            input.fade(at, at.node.first_edge + i, size, points[i]);
        const Complexes sample = input.sample(at);
        for (size_t a = 0; a < size; a++)
            for (size_t b = 0; b < size; b++)
                residuals[a * size + b] =
                    minus(minus(sample, points[0][a]), points[1][b]);
        return distances<size, accumulate>(
            residuals, size * size, points[2], size, table);
    }

    const factor_graph& d_graph;
    buffer<Complexes> d_residuals;
};

/// Lei's (30): y = H w plus noise, where w is the Jones vector of the summed Stokes
/// vectors.
///
/// Less |y|², the cost is w* (H* H) w - 2 Re(y* H w), which is linear in a wave's 8
/// values.
class stokes_model
{
public:
    explicit stokes_model(const factor_graph& graph) : d_graph(graph) {}

    Floats fill(const batch& input, const factor_graph::node& node, Floats* table) const
    {
        Floats least = observe<false>(input, node, 0, table);
        for (int resource = 1; resource < node.resources; resource++)
            least = observe<true>(input, node, resource, table);
        return least;
    }

private:
    /// z - w * scale
    static HWY_INLINE Complexes less(Complexes z, Complexes w, Floats scale)
    {
        return { hn::NegMulAdd(w.re, scale, z.re), hn::NegMulAdd(w.im, scale, z.im) };
    }

    /// Scales a vector to length 1, and returns its old length. Zero becomes (1, 0, ...).
    template <int size>
    static HWY_INLINE Floats to_unit(Complexes* vector)
    {
        Floats length = hn::Zero(df);
        for (int i = 0; i < size; i++)
            length = add_norm(vector[i], length);
        length = hn::Sqrt(length);
        const Mask has_length = length > hn::Zero(df);
        const Floats inverse = hn::IfThenElseZero(has_length, all(1) / length);
        for (int i = 0; i < size; i++)
            vector[i] = times(vector[i], inverse);
        vector[0].re = hn::IfThenElse(has_length, vector[0].re, all(1));
        return length;
    }

    template <bool accumulate>
    Floats observe(const batch& input,
                   const factor_graph::node& node,
                   int resource,
                   Floats* HWY_RESTRICT table) const
    {
        const batch::view first{ node, resource, 0 }, second{ node, resource, 1 };
        Complexes a[2] = { input.coupling(first, 0), input.coupling(second, 0) };
        const Floats r11 = to_unit<2>(a);
        const auto project = [&](Complexes u, Complexes v, Complexes& across) HWY_ATTR {
            across = minus(times(a[0], v), times(a[1], u));
            return plus(conjugate_times(a[0], u), conjugate_times(a[1], v));
        };
        Complexes phase, rest;
        const Complexes r12 =
            project(input.coupling(first, 1), input.coupling(second, 1), phase);
        const Complexes z1 = project(input.sample(first), input.sample(second), rest);
        const Floats r22 = to_unit<1>(&phase);
        const Complexes z2 = conjugate_times(phase, rest);

        const size_t count = node.hypotheses;
        const factor_graph::wave* waves = &d_graph.waves[node.offset + resource * count];
        Floats least = all(HUGE_VALF);
        for (size_t h = 0; h < count; h++) {
            const Complexes x = all(waves[h][0]), y = all(waves[h][1]);
            Complexes along = less(less(z1, x, r11), y, r12.re);
            along = { hn::MulAdd(y.im, r12.im, along.re),
                      hn::NegMulAdd(y.re, r12.im, along.im) };
            const Floats cost = add_norm(along, norm(less(z2, y, r22)));
            table[h] = accumulate ? table[h] + cost : cost;
            least = hn::Min(least, table[h]);
        }
        return least;
    }

    const factor_graph& d_graph;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
