// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LIKELIHOOD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LIKELIHOOD_INL_H
#undef SCMA_LIKELIHOOD_INL_H
#else
#define SCMA_LIKELIHOOD_INL_H
#endif

#include "simd/batch-inl.h"

/// Signal models. `fill` writes each hypothesis's cost at a node, and returns the least.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Costs aren't negative, so they order as their bits do. Integer units are otherwise
/// idle.
HWY_INLINE Floats least_cost(Floats a, Floats b)
{
    return hn::BitCast(df, hn::Min(hn::BitCast(du, a), hn::BitCast(du, b)));
}

/// Replaces each of `rows` residuals with `size` of them, one less each point.
template <class Numbers>
HWY_INLINE void
subtract_each(Numbers* residuals, size_t rows, const Numbers* points, size_t size)
{
    for (size_t row = rows; row-- > 0;) {
        const Numbers residual = residuals[row];
        for (size_t i = 0; i < size; i++)
            residuals[row * size + i] = minus(residual, points[i]);
    }
}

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

    /// Whether a node is the usual kind: one sample of three users with four points each.
    bool is_cube(const factor_graph::node& node) const
    {
        return node.degree == 3 && node.common_size == 4 &&
               node.resources * d_graph.antennas == 1;
    }

    /// Writes weight(origin - cost) for such a node in one pass, and returns the largest
    /// of those exponents.
    template <Floats (*weight)(Floats)>
    static HWY_NOINLINE Floats weigh_cube(const batch& input,
                                          const factor_graph::node& node,
                                          Floats origin,
                                          Floats* HWY_RESTRICT table)
    {
        constexpr size_t size = 4;
        const batch::view at{ node, 0, 0 };
        Complexes points[3][size];
        HWY_UNROLL(3)
        for (int i = 0; i < 3; i++)
            input.fade(at, node.first_edge + i, size, points[i]);
        Floats best[2] = { all(-HUGE_VALF), all(-HUGE_VALF) };
        Floats* out = table;
        for (size_t a = 0; a < size; a++) {
            const Complexes rest = minus(input.sample(at), points[0][a]);
            HWY_UNROLL(4)
            for (size_t b = 0; b < size; b++) {
                const Complexes residual = minus(rest, points[1][b]);
                HWY_UNROLL(4)
                for (size_t c = 0; c < size; c++) {
                    const auto [re, im] = minus(residual, points[2][c]);
                    const Floats exponent =
                        hn::NegMulAdd(re, re, hn::NegMulAdd(im, im, origin));
                    *out++ = weight(exponent);
                    best[c % 2] = hn::Max(best[c % 2], exponent);
                }
            }
        }
        return hn::Max(best[0], best[1]);
    }

private:
    template <bool accumulate>
    Floats observe(const batch& input, const batch::view& at, Floats* table)
    {
        const factor_graph::node& node = at.node;
        // The sample minus each choice of all but the last edge, expanded in place.
        Complexes points[64];
        Complexes* residuals = d_residuals.data();
        residuals[0] = input.sample(at);
        size_t rows = 1;
        const int last = node.first_edge + node.degree - 1;
        for (int e = node.first_edge; e < last; e++) {
            const size_t size = d_graph.edges[e].size();
            input.fade(at, e, size, points);
            subtract_each(residuals, rows, points, size);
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
                least[c] = least_cost(least[c], table[c]);
            }
        for (size_t c = 1; c < width; c++)
            least[0] = hn::Min(least[0], least[c]);
        return least[0];
    }

    const factor_graph& d_graph;
    buffer<Complexes> d_residuals;
};

/// Lei's (30): y = H w plus noise, where w is the Jones vector of the summed Stokes
/// vectors.
///
/// With H = Q R, the cost is |Q* y - R w|², and R is triangular with a real diagonal.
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
            least = least_cost(least, table[h]);
        }
        return least;
    }

    const factor_graph& d_graph;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
