// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/complex.h>

#include <cstddef>

namespace gr::scma::radio {

/// Turns down, in place, whatever stands far above the upper quartile of a spectrum,
/// (channels, bins). radio/excision.py explains why.
///
/// \param subcarrier its width in bins, over which the powers are smoothed
/// \param kept_ratio what is below this many times that level is left alone
SCMA_API void notch_peaks(gr_complex* spectrum,
                          size_t channels,
                          size_t bins,
                          size_t subcarrier,
                          double kept_ratio);

} // namespace gr::scma::radio
