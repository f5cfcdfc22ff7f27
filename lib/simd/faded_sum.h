// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/complex.h>

#include <cstddef>

namespace gr::scma::simd {

/// out[block] = sum over terms of gains[block, term] * in[block, term], elementwise.
/// Each term has `length` values.
void faded_sum(const gr_complex* gains,
               size_t terms,
               size_t length,
               const gr_complex* in,
               gr_complex* out,
               size_t blocks);

} // namespace gr::scma::simd
