// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/channel_model.h>

/// A fade is a run of `coherence` blocks. Fades are independent of each other.
namespace gr::scma {

/// Rayleigh, Rician or Nakagami gains of mean power 1, as (fades, transmitters,
/// resources, antennas, polarizations). A flat channel has one resource here.
void draw_fades(const channel_options& options,
                uint64_t first_fade,
                size_t fades,
                gr_complex* gains);

/// The line-of-sight parts, (fades, transmitters, antennas), each at a uniform phase.
std::vector<gr_complex>
draw_line_of_sight(const channel_options& options, uint64_t first_fade, size_t fades);

} // namespace gr::scma
