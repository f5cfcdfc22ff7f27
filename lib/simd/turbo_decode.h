// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/turbo_code.h>

namespace gr::scma::simd {

/// How many words are decoded for the price of one.
size_t turbo_lanes();

/// Gets a word's number, and the LLRs of its bits, which lie `stride` apart.
using lane_visitor = std::function<void(size_t word, float* llrs, size_t stride)>;

/// Decodes `count` words. `load` finds zeros, and adds the channel's LLRs. `store` finds
/// the posteriors of the information bits, and with `update` those of all bits.
void turbo_decode(const lte_turbo& code,
                  const turbo_options& options,
                  size_t count,
                  bool update,
                  const lane_visitor& load,
                  const lane_visitor& store);

} // namespace gr::scma::simd
