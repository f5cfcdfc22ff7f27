// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/scma/polarization.h>

#include <cmath>

namespace gr::scma {
namespace {

// The Jones vector jumps at the poles, and changes sign across φ = ±π. Sums of symmetric
// points often land exactly there, and transmitter and receiver round them differently.
// So a coordinate this small, relative to the vector, counts as +0.
constexpr double snap = 1e-4;

struct half_angle {
    double cos, sin;

    /// Of the point (x, y) at distance `radius`, without cancellation.
    half_angle(double x, double y, double radius)
    {
        const double large = std::sqrt(0.5 + 0.5 * std::abs(x) / radius);
        const double small = std::abs(y) / (2 * radius * large);
        cos = x < 0 ? small : large;
        sin = std::copysign(x < 0 ? large : small, y);
    }
};

} // namespace

void to_jones(const float* stokes,
              gr_complex* jones,
              size_t count,
              stokes_mapping mapping)
{
    for (size_t i = 0; i < count; i++, stokes += 3, jones += 2) {
        if (mapping == stokes_mapping::direct) {
            jones[0] = gr_complex(stokes[0], stokes[1]);
            jones[1] = stokes[2];
            continue;
        }
        const double s1 = stokes[0], s2 = stokes[1], s3 = stokes[2];
        const double length = std::sqrt(s1 * s1 + s2 * s2 + s3 * s3);
        if (length == 0) {
            jones[0] = jones[1] = 0;
            continue;
        }
        const double across = std::sqrt(s2 * s2 + s3 * s3), tiny = snap * length;
        const half_angle theta(s1, across, length);
        const half_angle phi = across < tiny
                                   ? half_angle(1, 0, 1)
                                   : half_angle(s2, std::abs(s3) < tiny ? 0 : s3, across);
        const double root = mapping == stokes_mapping::root ? std::sqrt(length) : length;
        jones[0] = gr_complex(root * theta.cos * phi.cos, -root * theta.cos * phi.sin);
        jones[1] = gr_complex(root * theta.sin * phi.cos, root * theta.sin * phi.sin);
    }
}

void to_stokes(const gr_complex* jones,
               float* stokes,
               size_t count,
               stokes_mapping mapping)
{
    for (size_t i = 0; i < count; i++, stokes += 3, jones += 2) {
        if (mapping == stokes_mapping::direct) {
            stokes[0] = jones[0].real();
            stokes[1] = jones[0].imag();
            stokes[2] = jones[1].real();
            continue;
        }
        const std::complex<double> x = jones[0], y = jones[1], cross = std::conj(x) * y;
        const double energy = std::norm(x) + std::norm(y);
        const double scale =
            mapping == stokes_mapping::root || energy == 0 ? 1 : 1 / std::sqrt(energy);
        stokes[0] = scale * (std::norm(x) - std::norm(y));
        stokes[1] = scale * 2 * cross.real();
        stokes[2] = scale * 2 * cross.imag();
    }
}

} // namespace gr::scma
