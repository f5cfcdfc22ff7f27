// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/detect.h"

namespace gr::scma {

/// Max-log in 16-bit integers, and in floats for the few blocks that need more.
///
/// Costs in 16 bits span 45 dB. That is plenty until the noise is as weak as the
/// rounding, and from there on is still enough for a block whose decisions are all clear.
/// What is left is mostly deep fades at a high SNR, which would otherwise make an error
/// floor.
simd::detection_kernel detect_max_log_16;

} // namespace gr::scma
