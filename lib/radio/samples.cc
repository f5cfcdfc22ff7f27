// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/samples.h"
#include "arithmetic.h"
#include "require.h"
#include <gnuradio/scma/radio/samples.h>

#include <algorithm>

namespace gr::scma::radio {

size_t copy_usable(const gr_complex* in, size_t count, gr_complex* out)
{
    const auto is_usable = [](float part) { return std::abs(part) < largest_sample; };
    const float* const parts = reinterpret_cast<const float*>(in);
    float* const copies = reinterpret_cast<float*>(out);
    // This pass has no branch, so it is vectorised.
    int has_bad = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        copies[i] = parts[i];
        has_bad |= !is_usable(parts[i]);
    }
    size_t bad = 0;
    for (size_t n = 0; has_bad && n < count; n++)
        if (!is_usable(out[n].real()) || !is_usable(out[n].imag())) {
            out[n] = 0;
            bad++;
        }
    return bad;
}

void shift(const gr_complex* in,
           size_t count,
           double cycles,
           double gain,
           uint64_t first,
           gr_complex* out)
{
    // A sample's phasor is that of its run's start, times one from a table. Runs are
    // always done whole, since a loop's remainder may be rounded differently.
    constexpr size_t run = 256;
    gr_complex within[run], samples[run] = {};
    write_tone(cycles, gain, run, within);
    for (size_t done = 0; done < count;) {
        const size_t skipped = (first + done) % run;
        const size_t length = std::min(run - skipped, count - done);
        const gr_complex start(turn(cycles * (first + done - skipped)));
        std::copy_n(in + done, length, samples + skipped);
        for (size_t n = 0; n < run; n++)
            samples[n] = times(samples[n], times(start, within[n]));
        std::copy_n(samples + skipped, length, out + done);
        done += length;
    }
}

interpolator::interpolator(const float* taps, size_t phases, size_t length)
    : d_phases(phases),
      d_length(length),
      d_padded_length((length + simd::tap_padding - 1) / simd::tap_padding *
                      simd::tap_padding),
      d_taps((phases + 1) * d_padded_length)
{
    for (size_t phase = 0; phase <= phases; phase++)
        std::copy_n(taps + phase * length, length, &d_taps[phase * d_padded_length]);
}

void interpolator::at(const gr_complex* samples,
                      size_t sample_count,
                      const double* times,
                      size_t count,
                      gr_complex* out) const
{
    const double end = double(sample_count) - d_length + 1;
    require(std::all_of(times,
                        times + count,
                        [&](double time) { return time >= 0 && time < end; }),
            "a time lies outside the samples");
    std::vector<float> real(sample_count + simd::tap_padding), imag(real.size());
    for (size_t n = 0; n < sample_count; n++) {
        real[n] = samples[n].real();
        imag[n] = samples[n].imag();
    }
    simd::interpolate({ d_taps.data(), d_phases, d_padded_length },
                      real.data(),
                      imag.data(),
                      times,
                      count,
                      out);
}

} // namespace gr::scma::radio
