// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/turbo_code.h>

namespace gr::scma::simd {

/// From the LLRs of `count` words, as rows, to their information bits' posterior LLRs.
/// With `update`, the words are replaced by their own posteriors.
void turbo_decode(const lte_turbo& code,
                  const turbo_options& options,
                  size_t count,
                  float* words,
                  bool update,
                  float* information);

} // namespace gr::scma::simd
