// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/turbo_decode.h"
#include "simd/flush_denormals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/turbo_decode.cc"
#include <hwy/foreach_target.h>

#include "simd/bcjr-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Two component decoders that take turns, with one word in each lane.
template <class Sum>
class turbo_decoder
{
public:
    turbo_decoder(const lte_turbo& code, const turbo_options& options, bool update)
        : d_order(code.interleaver().data()),
          d_size(code.information_bits()),
          d_length(code.word_bits()),
          d_options(options),
          d_update(update),
          d_bcjr(d_size + trellis::tail),
          d_channel(d_length),
          d_first(d_size + trellis::tail),
          d_second(d_size + trellis::tail),
          d_feedback(d_size)
    {
    }

    void
    run(size_t first, size_t rows, const lane_visitor& load, const lane_visitor& store)
    {
        float* const words = reinterpret_cast<float*>(d_channel.data());
        std::fill_n(words, d_length * lanes, 0);
        for (size_t row = 0; row < rows; row++)
            load(first + row, words + row, lanes);
        std::fill_n(d_feedback.data(), d_size, hn::Zero(df));
        Mask running = hn::FirstN(df, rows);
        for (int left = d_options.iterations; !hn::AllFalse(df, running);) {
            const Mask settled = iterate();
            const Mask ending = --left == 0 ? running : hn::And(running, settled);
            if (!hn::AllFalse(df, ending))
                keep(ending);
            running = hn::AndNot(ending, running);
        }
        for (size_t row = 0; row < rows; row++)
            store(first + row, words + row, lanes);
    }

private:
    /// A word is settled when each bit's LLR is this large, with one sign in both
    /// decoders.
    static constexpr float confidence = 3;

    void decode(Step* steps, const Floats* tail) const
    {
        for (int i = 0; i < trellis::tail; i++)
            steps[d_size + i] = { tail[2 * i], tail[2 * i + 1] };
        d_bcjr.run(steps);
    }

    /// Returns the lanes that may stop early.
    Mask iterate()
    {
        const Floats* channel = d_channel.data();
        Step *first = d_first.data(), *second = d_second.data();
        Floats* feedback = d_feedback.data();
        const size_t size = d_size;
        for (size_t k = 0; k < size; k++)
            first[k] = { channel[3 * k] + feedback[k], channel[3 * k + 1] };
        decode(first, channel + 3 * size);
        for (size_t k = 0; k < size; k++)
            first[k].input = first[k].input + channel[3 * k];
        for (size_t k = 0; k < size; k++)
            second[k] = { first[d_order[k]].input, channel[3 * k + 2] };
        decode(second, channel + 3 * size + 2 * trellis::tail);

        Floats weakest = all(d_options.early_stopping ? HUGE_VALF : 0);
        for (size_t k = 0; k < size; k++) {
            const size_t at = d_order[k];
            const Floats before = first[at].input + feedback[at];
            feedback[at] = second[k].input;
            const Floats after = first[at].input + second[k].input;
            weakest = hn::Min(weakest, hn::Xor(after, hn::And(before, hn::SignBit(df))));
        }
        return weakest > all(confidence);
    }

    /// Replaces some lanes' channel LLRs by their posteriors. They then don't depend on
    /// how long their neighbours take.
    void keep(Mask ending)
    {
        const auto set = [&](size_t i, Floats llr) HWY_ATTR {
            d_channel[i] = hn::IfThenElse(ending, llr, d_channel[i]);
        };
        const auto add = [&](size_t i, Floats extrinsic)
                             HWY_ATTR { set(i, d_channel[i] + extrinsic); };
        for (size_t k = 0; k < d_size; k++)
            set(3 * k, d_first[k].input + d_feedback[k]);
        for (size_t decoder = 0; d_update && decoder < 2; decoder++) {
            const Step* steps = decoder ? d_second.data() : d_first.data();
            for (size_t k = 0; k < d_size; k++)
                add(3 * k + 1 + decoder, steps[k].parity);
            for (size_t i = 0; i < trellis::tail; i++) {
                const size_t at = 3 * d_size + 2 * (trellis::tail * decoder + i);
                add(at, steps[d_size + i].input);
                add(at + 1, steps[d_size + i].parity);
            }
        }
    }

    const uint32_t* const d_order;
    const size_t d_size;
    const size_t d_length;
    const turbo_options d_options;
    const bool d_update;
    bcjr<Sum> d_bcjr;
    buffer<Floats> d_channel;
    buffer<Step> d_first; // after an iteration, the inputs include the channel's LLRs
    buffer<Step> d_second;
    buffer<Floats> d_feedback;
};

template <class Sum>
void decode_words(const lte_turbo& code,
                  const turbo_options& options,
                  size_t count,
                  bool update,
                  const lane_visitor& load,
                  const lane_visitor& store)
{
    turbo_decoder<Sum> decoder(code, options, update);
    for (size_t first = 0; first < count; first += lanes)
        decoder.run(first, std::min(lanes, count - first), load, store);
}

void turbo_decode(const lte_turbo& code,
                  const turbo_options& options,
                  size_t count,
                  bool update,
                  const lane_visitor& load,
                  const lane_visitor& store)
{
    const auto chosen =
        options.log_map ? decode_words<exact_log_sum> : decode_words<max_log_sum>;
    chosen(code, options, count, update, load, store);
}

size_t turbo_lanes() { return lanes; }

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(turbo_decode);
HWY_EXPORT(turbo_lanes);

size_t turbo_lanes() { return HWY_DYNAMIC_DISPATCH(turbo_lanes)(); }

void turbo_decode(const lte_turbo& code,
                  const turbo_options& options,
                  size_t count,
                  bool update,
                  const lane_visitor& load,
                  const lane_visitor& store)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(turbo_decode)(code, options, count, update, load, store);
}

} // namespace gr::scma::simd
#endif
