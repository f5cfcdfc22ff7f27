// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/ldpc_decode.h"
#include "simd/flush_denormals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/ldpc_decode.cc"
#include <hwy/foreach_target.h>

#include "simd/layered-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Takes frames' words through `layered_schedule`, a group at a time.
template <class Rule>
class layered_decoder : public frame_decoder
{
public:
    layered_decoder(const ldpc_layers& layers,
                    const ldpc_options& options,
                    size_t frames,
                    int rounds)
        : d_layers(layers),
          d_options(options),
          d_words(frames * layers.users),
          d_rounds(rounds),
          d_layout(layers,
                   ldpc_layout::best_width(
                       layers.lifting, d_words, vector_size, options.early_stopping),
                   vector_size),
          d_schedule(layers, d_layout),
          d_resting_size(layers.columns * d_layout.slot),
          d_beliefs_size(d_layout.slots * d_layout.slot),
          d_group_size(d_resting_size + d_beliefs_size +
                       d_layout.reads.size() * vector_size),
          d_groups(d_group_size * (rounds > 1 ? (d_words - 1) / d_layout.width + 1 : 1)),
          d_frame(layers.frame_length + lanes + 2),
          d_row(layers.information_bits + lanes),
          d_is_decoded(d_words)
    {
    }

    void decode(const float* llrs, float* information, float* extrinsic) override
    {
        const flush_denormals scope;
        const int total = d_options.iterations;
        const int share = total * (d_round + 1) / d_rounds - total * d_round / d_rounds;
        d_quantised = nullptr;
        for (size_t first = 0; first < d_words; first += d_layout.width) {
            const group words = group_from(first);
            uint64_t running = unfinished(words);
            if (!running)
                continue;
            load(words, running, llrs);
            for (int left = std::max(share, 1); left > 0 && running; left--) {
                d_schedule.iterate(words.beliefs, words.messages);
                if (!d_options.early_stopping)
                    continue;
                const uint64_t passed = d_schedule.passing(words.beliefs, running);
                for (uint64_t rest = passed; rest; rest &= rest - 1)
                    d_is_decoded[first + lowest(rest)] = true;
                report(words, passed, information, extrinsic);
                running &= ~passed;
            }
            report(words, running, information, extrinsic);
        }
        d_round++;
    }

    bool is_finished(size_t frame) const override
    {
        const auto first = d_is_decoded.begin() + frame * d_layers.users;
        return std::find(first, first + d_layers.users, false) == first + d_layers.users;
    }

    void drop(size_t frame) override
    {
        std::fill_n(d_is_decoded.begin() + frame * d_layers.users, d_layers.users, true);
    }

private:
    using Value = typename Rule::Value;
    static constexpr auto tag = Rule::tag;
    static constexpr size_t vector_size = layered_schedule<Rule>::lanes;
    /// The prior that a decoded word feeds back.
    static constexpr float certain = 30;

    /// A set of its words is a mask, with bit w for word `first` + w.
    struct group {
        size_t first;
        Value *channel, *beliefs, *messages;
    };

    static size_t lowest(uint64_t mask)
    {
        return hwy::Num0BitsBelowLS1Bit_Nonzero64(mask);
    }

    /// With one round nothing need be kept, so all groups use the same memory.
    group group_from(size_t first) const
    {
        const size_t index = d_rounds > 1 ? first / d_layout.width : 0;
        Value* channel = d_groups.data() + index * d_group_size;
        Value* beliefs = channel + d_resting_size;
        return { first, channel, beliefs, beliefs + d_beliefs_size };
    }

    uint64_t unfinished(const group& words) const
    {
        uint64_t mask = 0;
        for (size_t w = 0; w < d_layout.width && words.first + w < d_words; w++)
            if (!d_is_decoded[words.first + w])
                mask |= uint64_t(1) << w;
        return mask;
    }

    const uint32_t* places_of(size_t word) const
    {
        return &d_layers
                    .places[word % d_layers.users * d_layers.columns * d_layers.lifting];
    }

    /// The frame that holds a word, in the rule's format.
    const Value* quantised(const float* llrs, size_t word)
    {
        const size_t length = d_layers.frame_length, whole = length - length % lanes;
        const float* frame = llrs + word / d_layers.users * length;
        Value* const out = d_frame.data();
        if (frame == d_quantised)
            return out;
        HWY_UNROLL(4)
        for (size_t i = 0; i < whole; i += lanes)
            Rule::quantise(hn::LoadU(df, frame + i), out + i);
        float tail[lanes] = {};
        std::copy(frame + whole, frame + length, tail);
        Rule::quantise(hn::LoadU(df, tail), out + whole);
        out[d_layers.unsent_place()] = 0;
        out[d_layers.filler_place()] = Rule::filler;
        d_quantised = frame;
        return out;
    }

    /// Exchanges the channel's LLRs in the beliefs for new ones. The messages stay.
    void load(const group& words, uint64_t running, const float* llrs)
    {
        Value *const channel = words.channel, *const beliefs = words.beliefs;
        const size_t size = d_resting_size;
        if (d_round == 0) {
            if (hwy::PopCount(running) < d_layout.width)
                std::fill_n(channel, size, 0);
            gather_channel(words, running, llrs);
            std::copy_n(channel, size, beliefs);
            std::fill_n(words.messages, d_layout.reads.size() * vector_size, 0);
            return;
        }
        for (size_t i = 0; i < size; i += vector_size)
            hn::Store(Rule::minus(hn::Load(tag, beliefs + i), hn::Load(tag, channel + i)),
                      tag,
                      beliefs + i);
        gather_channel(words, running, llrs);
        for (size_t i = 0; i < size; i += vector_size)
            hn::Store(Rule::plus(hn::Load(tag, beliefs + i), hn::Load(tag, channel + i)),
                      tag,
                      beliefs + i);
    }

    void gather_channel(const group& words, uint64_t running, const float* llrs)
    {
        for (; running; running &= running - 1) {
            const size_t w = lowest(running), word = words.first + w;
            gather_word(quantised(llrs, word), places_of(word), words.channel + w);
        }
        const size_t slot = d_layout.slot, length = d_layout.length;
        for (size_t start = 0; start < d_resting_size; start += slot) {
            Value* column = words.channel + start;
            for (size_t filled = length; filled < slot; filled *= 2)
                std::copy_n(column, std::min(filled, slot - filled), column + filled);
        }
    }

    void gather_word(const Value* frame, const uint32_t* places, Value* channel) const
    {
        const size_t lifting = d_layers.lifting, columns = d_layers.columns;
        const size_t width = d_layout.width, slot = d_layout.slot;
        for (size_t column = 0; column < columns; column++, places += lifting) {
            Value* out = channel + column * slot;
            HWY_UNROLL(8)
            for (size_t z = 0; z < lifting; z++)
                out[z * width] = frame[places[z]];
        }
    }

    void report(const group& words, uint64_t which, float* information, float* extrinsic)
    {
        for (; which; which &= which - 1) {
            const size_t w = lowest(which), word = words.first + w;
            write_information(words.beliefs + w,
                              information + word * d_layers.information_bits);
            if (extrinsic)
                write_extrinsic(
                    words, w, extrinsic + word / d_layers.users * d_layers.frame_length);
        }
    }

    void write_information(const Value* beliefs, float* out) const
    {
        const size_t width = d_layout.width, slot = d_layout.slot;
        Value* const row = d_row.data();
        Value* next = row;
        for (const ldpc_layers::run run : d_layers.information) {
            const Value* in = beliefs + run.column * slot + run.first * width;
            if (width == 1) {
                std::copy_n(in, run.count, next);
            } else {
                HWY_UNROLL(4)
                for (size_t z = 0; z < run.count; z++)
                    next[z] = in[z * width];
            }
            next += run.count;
        }
        const size_t count = d_layers.information_bits, whole = count - count % lanes;
        for (size_t i = 0; i < whole; i += lanes)
            hn::StoreU(Rule::llrs(row + i), df, out + i);
        for (size_t i = whole; i < count; i++)
            out[i] = row[i] * (1 / Rule::steps_per_llr);
    }

    void write_extrinsic(const group& words, size_t w, float* frame) const
    {
        const bool is_certain = d_rounds > 1 && d_is_decoded[words.first + w];
        const size_t lifting = d_layers.lifting, width = d_layout.width;
        const uint32_t *places = places_of(words.first + w),
                       unsent = d_layers.unsent_place();
        const Value *beliefs = words.beliefs + w, *channel = words.channel + w;
        for (size_t start = 0; start < d_resting_size; start += d_layout.slot)
            for (size_t z = 0, at = start; z < lifting; z++, at += width) {
                const uint32_t place = *places++;
                if (place >= unsent)
                    continue;
                if (is_certain)
                    frame[place] = std::copysign(certain, float(beliefs[at]));
                else
                    frame[place] =
                        (beliefs[at] - channel[at]) * (1 / Rule::steps_per_llr);
            }
    }

    const ldpc_layers& d_layers;
    const ldpc_options d_options;
    const size_t d_words;
    const int d_rounds;
    const ldpc_layout d_layout;
    const layered_schedule<Rule> d_schedule;
    const size_t d_resting_size, d_beliefs_size, d_group_size;
    const buffer<Value> d_groups, d_frame, d_row;
    std::vector<bool> d_is_decoded;
    const float* d_quantised = nullptr; // what d_frame was made from
    int d_round = 0;
};

frame_decoder* new_ldpc_decoder(const ldpc_layers& layers,
                                const ldpc_options& options,
                                size_t frames,
                                int rounds)
{
    if (options.min_sum)
        return new layered_decoder<min_sum>(layers, options, frames, rounds);
    return new layered_decoder<sum_product>(layers, options, frames, rounds);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(new_ldpc_decoder);

std::unique_ptr<frame_decoder> ldpc_decoder(const ldpc_layers& layers,
                                            const ldpc_options& options,
                                            size_t frames,
                                            int rounds)
{
    return std::unique_ptr<frame_decoder>(
        HWY_DYNAMIC_DISPATCH(new_ldpc_decoder)(layers, options, frames, rounds));
}

} // namespace gr::scma::simd
#endif
