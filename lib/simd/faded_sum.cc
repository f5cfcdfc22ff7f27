// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/faded_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/faded_sum.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

// Every instruction set rounds in the same order, and none fuses its multiplications.
// Feedback between a detector and a decoder would turn the least difference into other
// error counts.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
void faded_sum(const gr_complex* gains,
               size_t terms,
               size_t length,
               const gr_complex* in,
               gr_complex* out,
               size_t blocks)
{
    for (size_t block = 0; block < blocks; block++)
        for (size_t i = 0; i < length; i++) {
            float straight[2] = {}, crossed[2] = {};
            for (size_t term = 0; term < terms; term++) {
                const size_t at = (block * terms + term) * length + i;
                const float *gain = floats(gains + at), *value = floats(in + at);
                for (size_t part = 0; part < 2; part++) {
                    straight[part] += gain[part] * value[part];
                    crossed[part] += gain[part] * value[1 - part];
                }
            }
            *out++ = { straight[0] - straight[1], crossed[0] + crossed[1] };
        }
}
#else
/// One block's floats from `start` on, in vectors of `d` and then in ever shorter ones.
template <class D>
HWY_INLINE void sum_block(D d,
                          const float* gains,
                          const float* in,
                          size_t terms,
                          size_t width,
                          size_t start,
                          float* out)
{
    constexpr size_t step = hn::MaxLanes(D());
    for (; start + step <= width; start += step) {
        auto straight = hn::Zero(d), crossed = hn::Zero(d);
        HWY_UNROLL(2)
        for (size_t at = start; at < terms * width; at += width) {
            const auto gain = hn::LoadU(d, gains + at), value = hn::LoadU(d, in + at);
            straight = straight + gain * value;
            crossed = crossed + gain * hn::Reverse2(d, value);
        }
        const auto re = straight - hn::Reverse2(d, straight),
                   im = hn::Reverse2(d, crossed) + crossed;
        hn::StoreU(hn::OddEven(im, re), d, out + start);
    }
    if constexpr (step > 2)
        if (start < width)
            sum_block(hn::Half<D>(), gains, in, terms, width, start, out);
}

void faded_sum(const gr_complex* gains,
               size_t terms,
               size_t length,
               const gr_complex* in,
               gr_complex* out,
               size_t blocks)
{
    for (size_t block = 0; block < blocks; block++) {
        const size_t first = block * terms * length;
        sum_block(df,
                  floats(gains + first),
                  floats(in + first),
                  terms,
                  2 * length,
                  0,
                  floats(out + block * length));
    }
}
#endif

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(faded_sum);

void faded_sum(const gr_complex* gains,
               size_t terms,
               size_t length,
               const gr_complex* in,
               gr_complex* out,
               size_t blocks)
{
    HWY_DYNAMIC_DISPATCH(faded_sum)(gains, terms, length, in, out, blocks);
}

} // namespace gr::scma::simd
#endif
