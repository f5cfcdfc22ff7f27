// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/factor_graph.h"
#include <gnuradio/scma/detector.h>

namespace gr::scma::simd {

using detection_kernel = void(const factor_graph& graph,
                              const detector_options& options,
                              const observation& input,
                              float* llrs);

detection_kernel detect_sum_product;
detection_kernel detect_max_log;
detection_kernel detect_expectation_propagation;

/// Max-log in saturating 16-bit integers. Returns the blocks whose LLRs are not to be
/// used: those that 16 bits can't resolve, and those with bad values.
std::vector<size_t> detect_in_16_bits(const factor_graph& graph,
                                      const detector_options& options,
                                      const observation& input,
                                      float* llrs);

} // namespace gr::scma::simd
