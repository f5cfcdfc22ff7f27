// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>
#include <gnuradio/scma/complex.h>

#include <cstddef>

namespace gr::scma {

/// The energy of the Jones vector that carries a Stokes vector S. `root` is |S|, the true
/// Stokes mapping. `printed` is |S|², as in (24) of Lei et al. 2022. `direct` sends
/// (S1 + j S2, S3), also of energy |S|², so that noise on the samples is noise on S.
enum class stokes_mapping { root, printed, direct };

/// (count, 3) to (count, 2): √E (cos(θ/2) e^(-jφ/2), sin(θ/2) e^(jφ/2)), where θ is the
/// angle from the S1 axis and φ the angle around it. At the poles φ is 0.
SCMA_API void
to_jones(const float* stokes, gr_complex* jones, size_t count, stokes_mapping mapping);

/// The inverse, for any common phase.
SCMA_API void
to_stokes(const gr_complex* jones, float* stokes, size_t count, stokes_mapping mapping);

} // namespace gr::scma
