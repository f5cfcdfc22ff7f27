// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "factor_graph.h"
#include <gnuradio/scma/detector.h>

namespace gr::scma::simd {

void detect(const factor_graph& graph,
            const detector_options& options,
            const observation& input,
            float* llrs);

} // namespace gr::scma::simd
