// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/complex.h>

#include <cstddef>

/// The modem's loops over samples. No result depends on its neighbours in a vector.
namespace gr::scma::simd {

/// `count` runs of `length` samples, which begin `stride` apart.
struct runs {
    const gr_complex* first;
    size_t count, length, stride;
};

/// Sums over a run of z[n], which is a sample less some origin.
struct run_sums {
    gr_complex sum;
    float energy;
    /// Of z[n + lag] conj(z[n]).
    gr_complex correlation;
};

/// Unless `lag` is 0, which leaves the correlations 0, that many samples must follow the
/// last run.
void sum_runs(const runs& input, gr_complex origin, size_t lag, run_sums* out);

/// The discrete Fourier transform of each run, whose length is a power of two.
struct transform {
    /// One for each run, which is subtracted from its samples first.
    const gr_complex* origins;
    /// One factor for each sample of a run, which comes next.
    const gr_complex* taper;
    /// exp(-2 pi j n / length), for n below half the length.
    const gr_complex* twiddles;
    /// Those to write, modulo the length.
    const int* bins;
    size_t bin_count;
};

/// Writes (runs, bins).
void transform_runs(const runs& input, const transform& how, gr_complex* out);

/// Floats in the widest vector.
constexpr size_t tap_padding = 16;

/// (phases + 1, length) taps, where the length is a multiple of `tap_padding`.
struct polyphase_taps {
    const float* taps;
    size_t phases, length;
};

/// For each time, the sum of the taps of the phase nearest to its fraction, times the
/// samples from its whole part on.
void interpolate(const polyphase_taps& filter,
                 const float* real,
                 const float* imag,
                 const double* times,
                 size_t count,
                 gr_complex* out);

} // namespace gr::scma::simd
