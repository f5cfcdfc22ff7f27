// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/samples.h"
#include "simd/flush_denormals.h"

#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/samples.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

static_assert(tap_padding % lanes == 0);

/// Writes the first `rows` lanes, `stride` apart.
HWY_INLINE void
scatter_complexes(Complexes z, size_t rows, size_t stride, gr_complex* out)
{
    gr_complex values[lanes];
    hn::StoreInterleaved2(z.re, z.im, df, floats(values));
    for (size_t row = 0; row < rows; row++)
        std::memcpy(out + row * stride, values + row, sizeof(gr_complex));
}

// One run in each lane.
void sum_runs(const runs& input, gr_complex origin, size_t lag, run_sums* out)
{
    const Complexes zero = all(gr_complex()), centre = all(origin);
    const size_t stride = input.stride;
    for (size_t first = 0; first < input.count; first += lanes) {
        const size_t rows = std::min(lanes, input.count - first);
        const gr_complex* const samples = input.first + first * stride;
        Complexes sum = zero, correlation = zero;
        Floats energy = zero.re;
        for (size_t n = 0; n < input.length; n++) {
            const Complexes z =
                minus(gather_complexes(samples + n, stride, rows), centre);
            sum = plus(sum, z);
            energy = energy + norm(z);
            if (lag) {
                const Complexes later = gather_complexes(samples + n + lag, stride, rows);
                correlation = plus(correlation, conjugate_times(z, minus(later, centre)));
            }
        }
        gr_complex sums[lanes], correlations[lanes];
        float energies[lanes];
        scatter_complexes(sum, rows, 1, sums);
        scatter_complexes(correlation, rows, 1, correlations);
        hn::StoreU(energy, df, energies);
        for (size_t row = 0; row < rows; row++)
            out[first + row] = { sums[row], energies[row], correlations[row] };
    }
}

/// Radix 2 with decimation in frequency, which leaves the bins in bit-reversed order.
HWY_INLINE void butterflies(Complexes* values, size_t size, const gr_complex* twiddles)
{
    for (size_t half = size / 2, step = 1; half > 0; half /= 2, step *= 2)
        for (Complexes* low = values; low < values + size; low += 2 * half)
            for (size_t k = 0; k < half; k++) {
                const Complexes a = low[k], b = low[k + half];
                low[k] = plus(a, b);
                low[k + half] = times(minus(a, b), all(twiddles[k * step]));
            }
}

// One run in each lane.
void transform_runs(const runs& input, const transform& how, gr_complex* out)
{
    const size_t size = input.length;
    std::vector<uint32_t> reversed(size);
    for (size_t n = 1; n < size; n++)
        reversed[n] = reversed[n / 2] / 2 + n % 2 * (size / 2);
    const buffer<Complexes> values(size);
    for (size_t first = 0; first < input.count; first += lanes) {
        const size_t rows = std::min(lanes, input.count - first);
        const gr_complex* const samples = input.first + first * input.stride;
        const Complexes origins = gather_complexes(how.origins + first, 1, rows);
        for (size_t n = 0; n < size; n++) {
            const Complexes z = gather_complexes(samples + n, input.stride, rows);
            values[n] = times(minus(z, origins), all(how.taper[n]));
        }
        butterflies(values.data(), size, how.twiddles);
        for (size_t n = 0; n < how.bin_count; n++)
            scatter_complexes(values[reversed[how.bins[n] & (size - 1)]],
                              rows,
                              how.bin_count,
                              out + first * how.bin_count + n);
    }
}

void interpolate(const polyphase_taps& filter,
                 const float* real,
                 const float* imag,
                 const double* times,
                 size_t count,
                 gr_complex* out)
{
    const auto [taps, phases, length] = filter;
    for (size_t n = 0; n < count; n++) {
        const int64_t whole = times[n];
        const int64_t phase = (times[n] - whole) * int64_t(phases) + 0.5;
        const float* const row = taps + phase * length;
        Floats re = hn::Zero(df), im = re;
        for (size_t k = 0; k < length; k += lanes) {
            const Floats tap = hn::LoadU(df, row + k);
            re = hn::MulAdd(tap, hn::LoadU(df, real + whole + k), re);
            im = hn::MulAdd(tap, hn::LoadU(df, imag + whole + k), im);
        }
        out[n] = { hn::GetLane(hn::SumOfLanes(df, re)),
                   hn::GetLane(hn::SumOfLanes(df, im)) };
    }
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(sum_runs);
HWY_EXPORT(transform_runs);
HWY_EXPORT(interpolate);

void sum_runs(const runs& input, gr_complex origin, size_t lag, run_sums* out)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(sum_runs)(input, origin, lag, out);
}

void transform_runs(const runs& input, const transform& how, gr_complex* out)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(transform_runs)(input, how, out);
}

void interpolate(const polyphase_taps& filter,
                 const float* real,
                 const float* imag,
                 const double* times,
                 size_t count,
                 gr_complex* out)
{
    const flush_denormals scope;
    HWY_DYNAMIC_DISPATCH(interpolate)(filter, real, imag, times, count, out);
}

} // namespace gr::scma::simd
#endif
