// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/ldpc_layers.h"
#include <gnuradio/scma/ldpc_code.h>

namespace gr::scma::simd {

/// It reads and writes only the first place of a bit that is sent several times.
std::unique_ptr<frame_decoder> ldpc_decoder(const ldpc_layers& layers,
                                            const ldpc_options& options,
                                            size_t frames,
                                            int rounds);

} // namespace gr::scma::simd
