// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_EXPECTATION_PROPAGATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_EXPECTATION_PROPAGATION_INL_H
#undef SCMA_EXPECTATION_PROPAGATION_INL_H
#else
#define SCMA_EXPECTATION_PROPAGATION_INL_H
#endif

#include "simd/batch-inl.h"
#include "simd/bit_beliefs-inl.h"
#include "simd/read_ahead.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Expectation propagation (Minka 2001) on one vector of blocks.
///
/// Every message is a complex Gaussian on the point that a user sends on a resource. A
/// resource then solves a linear MMSE problem across its antennas. A user weighs its
/// codewords, fits a Gaussian to each point, and divides out what that resource told it.
class expectation_propagation
{
public:
    expectation_propagation(const factor_graph& graph, const detector_options& options)
        : beliefs(graph),
          d_graph(graph),
          d_iterations(options.iterations),
          d_to_user(graph.edges.size()),
          d_to_node(graph.edges.size()),
          d_weights(2 * beliefs.bits())
    {
        for (const auto& edge : graph.edges) {
            float peak = 0;
            for (gr_complex point : edge.points)
                peak = std::max(peak, std::norm(point));
            d_least_variance.push_back(peak * finest);
        }
    }

    bit_beliefs<sum_product> beliefs;

    const Floats* run(const batch& input, Mask usable, read_ahead& gains)
    {
        const Floats zero = hn::Zero(df);
        std::fill_n(
            d_to_user.data(), d_graph.edges.size(), evidence{ { zero, zero }, zero });
        Floats weights[64];
        for (int iteration = 0; iteration < d_iterations; iteration++) {
            gains.advance();
            for (int user = 0; user < d_graph.users; user++) {
                weigh(user, weights);
                answer(user, weights, iteration == 0);
            }
            for (const auto& node : d_graph.nodes)
                if (d_graph.antennas == 1)
                    equalize<1>(input, node);
                else
                    equalize<0>(input, node);
        }
        Floats* out = d_weights.data();
        for (int user = 0; user < d_graph.users; user++) {
            usable = hn::And(usable, hn::IsFinite(weigh(user, weights)));
            out = split_into_bits<sum_product>(weights, d_graph.size, out);
        }
        return beliefs.extrinsic_llrs(d_weights.data(), usable);
    }

private:
    /// Of a user's last message, this share stays in the next. Without it, they
    /// oscillate.
    static constexpr float damping = 0.4f;
    /// Variances stay above this share of a point's energy, and so within float32's
    /// reach.
    static constexpr float finest = 1e-9f;

    /// exp(2 Re(conj(pull) x) - precision |x|²), which may be flat.
    struct evidence {
        Complexes pull;
        Floats precision;
    };
    struct estimate {
        Complexes mean;
        Floats variance;
    };

    /// Writes a user's posterior symbol weights, and returns their least cost.
    Floats weigh(int user, Floats* weights) const
    {
        const int size = d_graph.size;
        weights[0] = hn::Zero(df);
        for (int bit = 0, known = 1; known < size; bit++, known *= 2)
            for (int prefix = known; prefix-- > 0;) {
                const Floats cost = weights[2 * prefix] = weights[prefix];
                weights[2 * prefix + 1] =
                    beliefs.has_priors() ? cost + beliefs.bit_priors(user)[bit] : cost;
            }
        for (int e : d_graph.edges_of_user[user]) {
            const factor_graph::edge& edge = d_graph.edges[e];
            const Complexes pull = times(d_to_user[e].pull, all(-2));
            const Floats precision = d_to_user[e].precision;
            for (int m = 0; m < size; m++) {
                const Complexes x = all(edge.points[edge.point_of[m]]);
                weights[m] =
                    hn::MulAdd(hn::MulAdd(precision, x.re, pull.re), x.re, weights[m]);
                weights[m] =
                    hn::MulAdd(hn::MulAdd(precision, x.im, pull.im), x.im, weights[m]);
            }
        }
        Floats least = weights[0];
        for (int m = 1; m < size; m++)
            least = hn::Min(least, weights[m]);
        for (int m = 0; m < size; m++)
            weights[m] = sum_product::power(
                hn::MulAdd(least - weights[m], all(1 / ln2), all(sum_product::top)));
        return least;
    }

    void answer(int user, Floats* weights, bool first)
    {
        const int size = d_graph.size;
        const Floats zero = hn::Zero(df), one = all(1);
        Floats total = zero;
        for (int m = 0; m < size; m++)
            total = total + weights[m];
        total = one / total;
        for (int m = 0; m < size; m++)
            weights[m] = weights[m] * total;
        for (int e : d_graph.edges_of_user[user]) {
            const factor_graph::edge& edge = d_graph.edges[e];
            estimate fit{ { zero, zero }, all(d_least_variance[e]) };
            for (int m = 0; m < size; m++)
                fit.mean =
                    plus(fit.mean, times(all(edge.points[edge.point_of[m]]), weights[m]));
            for (int m = 0; m < size; m++) {
                const Complexes error =
                    minus(all(edge.points[edge.point_of[m]]), fit.mean);
                fit.variance = hn::MulAdd(norm(error), weights[m], fit.variance);
            }
            // If the fit is about as wide as the evidence, or wider, the quotient is no
            // Gaussian. The fit itself then stands in for it.
            const Floats left = hn::NegMulAdd(fit.variance, d_to_user[e].precision, one);
            const Mask proper = left > all(0.1f);
            const Floats growth = one / hn::IfThenElse(proper, left, one);
            const Floats reach = hn::IfThenElseZero(proper, fit.variance);
            estimate next{ times(minus(fit.mean, times(d_to_user[e].pull, reach)),
                                 growth),
                           fit.variance * growth };
            if (!first) {
                const estimate& last = d_to_node[e];
                next.mean = plus(times(next.mean, all(1 - damping)),
                                 times(last.mean, all(damping)));
                next.variance =
                    next.variance * all(1 - damping) + last.variance * all(damping);
            }
            d_to_node[e] = next;
        }
    }

    /// Whitens by the Cholesky factor of C = noise + sum of variance h h*.
    template <int fixed_antennas>
    void equalize(const batch& input, const factor_graph::node& node)
    {
        constexpr int most = fixed_antennas ? fixed_antennas : max_antennas;
        const int antennas = fixed_antennas ? fixed_antennas : d_graph.antennas;
        const Floats zero = hn::Zero(df), one = all(1), noise = all(1 / ln2);
        Complexes factor[most][most], residual[most], h[most];
        Floats inverse_pivot[most];
        for (int r = 0; r < antennas; r++) {
            residual[r] = input.sample({ node, 0, r });
            for (int c = 0; c <= r; c++)
                factor[r][c] = { c == r ? noise : zero, zero };
        }
        const int end = node.first_edge + node.degree;
        for (int e = node.first_edge; e < end; e++)
            for (int r = 0; r < antennas; r++) {
                h[r] = input.gain({ node, 0, r }, d_graph.edges[e]);
                residual[r] = minus(residual[r], times(h[r], d_to_node[e].mean));
                const Complexes weighted = times(h[r], d_to_node[e].variance);
                for (int c = 0; c <= r; c++)
                    factor[r][c] = plus(factor[r][c], conjugate_times(h[c], weighted));
            }
        for (int r = 0; r < antennas; r++) {
            // What rounding leaves of a pivot acts as noise.
            const Floats floor = hn::Max(noise, factor[r][r].re * all(1e-6f));
            for (int c = 0; c <= r; c++) {
                for (int i = 0; i < c; i++)
                    factor[r][c] =
                        minus(factor[r][c], conjugate_times(factor[c][i], factor[r][i]));
                if (c < r)
                    factor[r][c] = times(factor[r][c], inverse_pivot[c]);
            }
            inverse_pivot[r] = one / hn::Sqrt(hn::Max(factor[r][r].re, floor));
        }
        const auto whiten = [&](Complexes* vector) HWY_ATTR {
            for (int r = 0; r < antennas; r++) {
                for (int c = 0; c < r; c++)
                    vector[r] = minus(vector[r], times(factor[r][c], vector[c]));
                vector[r] = times(vector[r], inverse_pivot[r]);
            }
        };
        whiten(residual);
        for (int e = node.first_edge; e < end; e++) {
            for (int r = 0; r < antennas; r++)
                h[r] = input.gain({ node, 0, r }, d_graph.edges[e]);
            whiten(h);
            evidence seen{ { zero, zero }, zero };
            for (int r = 0; r < antennas; r++) {
                seen.precision = add_norm(h[r], seen.precision);
                seen.pull = plus(seen.pull, conjugate_times(h[r], residual[r]));
            }
            // Takes the user's own term back out of C and of the residual.
            const estimate& own = d_to_node[e];
            const Floats left = hn::NegMulAdd(own.variance, seen.precision, one);
            const Floats growth = one / hn::Max(left, all(1e-5f));
            d_to_user[e] = { times(plus(seen.pull, times(own.mean, seen.precision)),
                                   growth),
                             seen.precision * growth };
        }
    }

    const factor_graph& d_graph;
    const int d_iterations;
    buffer<evidence> d_to_user;
    buffer<estimate> d_to_node;
    buffer<Floats> d_weights;
    std::vector<float> d_least_variance;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
