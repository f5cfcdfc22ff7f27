// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/channel_model.h>
#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/error_tally.h>

namespace gr::scma {

/// Random bits through a codebook, a channel and a detector, in one loop.
///
/// It counts what a flowgraph of the same parts counts. There the stages pass long
/// buffers between threads, which on an uplink costs a tenth of the time. Here a few
/// hundred blocks go through all stages while they are in one core's cache.
struct SCMA_API uncoded_link {
    codebook book;
    stokes_mapping mapping;
    channel_model channel;
    gain_layout layout;
    std::shared_ptr<soft_detector> detector;
    double noise_variance;
    /// What the detector is told, which includes the effect of estimation errors.
    double assumed_noise_variance;
    uint64_t seed; ///< of the bits

    /// Sends these blocks of the seed's sequence, and adds them to the tally.
    void run(uint64_t first_block, uint64_t blocks, error_tally& tally) const;
};

} // namespace gr::scma
