// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_BCJR_INL_H
#undef SCMA_BCJR_INL_H
#else
#define SCMA_BCJR_INL_H
#endif

#include "coding/trellis.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

struct max_log_sum {
    /// Max-log overrates its extrinsic values.
    static constexpr float trust = 0.75f;
    static HWY_INLINE Floats plus(Floats a, Floats b) { return hn::Max(a, b); }
};

struct exact_log_sum {
    static constexpr float trust = 1;
    static HWY_INLINE Floats plus(Floats a, Floats b)
    {
        // ln(1 + t) = 2 atanh(s), where s = t / (2 + t) is at most 1/3.
        const Floats t = exp2(hn::Max(hn::Abs(a - b) * all(-1 / ln2), all(-60)));
        const Floats s = t / (t + all(2));
        return hn::MulAdd(s,
                          polynomial(s * s, 2, 2 / 3., 2 / 5., 2 / 7., 2 / 9., 2 / 11.),
                          hn::Max(a, b));
    }
};

/// The LLRs of one trellis step's input and parity bits.
struct Step {
    Floats input, parity;
};

/// The BCJR algorithm on a terminated trellis, with one word in each lane.
///
/// Only every `window`-th forward state is kept, and the ones between are worked out
/// again on the way back. That costs a quarter more arithmetic, and stays in the
/// first-level cache.
template <class Sum>
class bcjr
{
public:
    explicit bcjr(size_t steps) : d_steps(steps), d_checkpoints(steps / window + 1) {}

    /// Replaces each step's LLRs by their extrinsic values.
    void run(Step* steps) const
    {
        const size_t last = (d_steps - 1) / window;
        metrics alpha = at_rest();
        for (size_t part = 0; part < last; part++) {
            d_checkpoints[part] = alpha;
            for (size_t k = 0; k < window; k++)
                alpha = forward(alpha, steps[part * window + k]);
            alpha = centred(alpha);
        }
        d_checkpoints[last] = alpha;

        metrics beta = at_rest(), alphas[window];
        for (size_t part = last + 1; part-- > 0;) {
            Step* own = steps + part * window;
            const size_t count = std::min(window, d_steps - part * window);
            alpha = d_checkpoints[part];
            for (size_t k = 0; k < count; k++) {
                alphas[k] = alpha;
                alpha = forward(alpha, own[k]);
            }
            for (size_t k = count; k-- > 0;)
                beta = backward(alphas[k], beta, own[k]);
            beta = centred(beta);
        }
    }

private:
    static constexpr size_t window = 32;
    static constexpr int states = trellis::states;
    /// Beyond certainty, and small enough that metrics keep their precision.
    static constexpr float largest = 1e4f;

    struct metrics {
        Floats of[states];
    };

    static HWY_INLINE metrics at_rest()
    {
        metrics result;
        for (int state = 0; state < states; state++)
            result.of[state] = all(state ? -1e30f : 0);
        return result;
    }

    static HWY_INLINE metrics centred(metrics values)
    {
        for (int state = states; state-- > 0;)
            values.of[state] = values.of[state] - values.of[0];
        return values;
    }

    /// A branch gains a bit's LLR where that bit is 0.
    static HWY_INLINE Floats along(Floats metric, int state, int input, const Step& step)
    {
        if (trellis::parity(state, input))
            return input ? metric : metric + step.input;
        return metric + (input ? step.parity : step.input + step.parity);
    }

    static HWY_INLINE metrics forward(const metrics& alpha, const Step step)
    {
        metrics next;
        HWY_UNROLL(8)
        for (int to = 0; to < states; to++) {
            const int from = to % 4 * 2, input = to >> 2 ^ trellis::feedback(from);
            next.of[to] = Sum::plus(along(alpha.of[from], from, input, step),
                                    along(alpha.of[from + 1], from + 1, !input, step));
        }
        return next;
    }

    static HWY_INLINE metrics backward(const metrics& alpha,
                                       const metrics& beta,
                                       Step& out)
    {
        const Step step = out;
        metrics previous;
        Floats paths[2][2]; // by input and parity, without the step's own LLRs
        HWY_UNROLL(8)
        for (int from = 0; from < states; from++) {
            Floats ahead[2];
            HWY_UNROLL(2)
            for (int input = 0; input < 2; input++) {
                const Floats after = beta.of[trellis::next(from, input)];
                Floats& total = paths[input][trellis::parity(from, input)];
                // States 0 and 2 are the first of each kind.
                total = from == 0 || from == 2 ? alpha.of[from] + after
                                               : Sum::plus(total, alpha.of[from] + after);
                ahead[input] = along(after, from, input, step);
            }
            previous.of[from] = Sum::plus(ahead[0], ahead[1]);
        }
        out = { trusted(Sum::plus(paths[0][0] + step.parity, paths[0][1]) -
                        Sum::plus(paths[1][0] + step.parity, paths[1][1])),
                trusted(Sum::plus(paths[0][0] + step.input, paths[1][0]) -
                        Sum::plus(paths[0][1] + step.input, paths[1][1])) };
        return previous;
    }

    static HWY_INLINE Floats trusted(Floats llr)
    {
        return hn::Min(hn::Max(llr * all(Sum::trust), all(-largest)), all(largest));
    }

    const size_t d_steps;
    buffer<metrics> d_checkpoints;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
