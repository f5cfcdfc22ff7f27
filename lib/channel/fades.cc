// SPDX-License-Identifier: GPL-3.0-or-later

#include "channel/fades.h"
#include "simd/random.h"

#include <cmath>

namespace gr::scma {
namespace {

/// The number of this power with the phase of z. A Gaussian can round to zero.
gr_complex with_power(gr_complex z, float power)
{
    const float own = std::norm(z);
    return own > 0 ? z * std::sqrt(power / own) : std::sqrt(power);
}

/// One attempt of Marsaglia and Tsang's method (ACM TOMS 26(3), 2000) at a gamma variate
/// of shape d + 1/3, from two CN(0, 1) numbers. It returns 0 if it is rejected.
double attempt_gamma(double d, double spread, const gr_complex* gaussians)
{
    const double normal = M_SQRT2 * gaussians[0].real(), squared = normal * normal;
    const double exponential = std::norm(gaussians[1]);
    const double root = 1 + spread * normal, cube = root * root * root;
    if (root <= 0)
        return 0;
    // Their squeeze, u < 1 - t, spares most logarithms. Here u = exp(-exponential), and
    // -ln(1 - t) is at most t / (1 - t).
    const double t = 0.0331 * squared * squared;
    const bool accepted = exponential * (1 - t) > t ||
                          -exponential < squared / 2 + d * (1 - cube + std::log(cube));
    return accepted ? d * cube : 0;
}

/// Gives CN(0, 1) gains a gamma-distributed power of shape m, and keeps their phases.
void make_nakagami(
    double m, uint64_t seed, uint64_t first, size_t count, gr_complex* gains)
{
    // The method needs a shape of 1 or more, and Gamma(m) is Gamma(m + 1) u^(1 / m).
    const double d = (m < 1 ? m + 1 : m) - 1. / 3, spread = 1 / std::sqrt(9 * d);
    const simd::random_key key{ seed, simd::stream::fading_power };
    std::vector<gr_complex> gaussians(2 * count);
    simd::draw_gaussian(key, 2 * first, 2 * count, 1, nullptr, gaussians.data());
    for (size_t i = 0; i < count; i++) {
        gr_complex* own = &gaussians[2 * i];
        double power = attempt_gamma(d, spread, own);
        for (simd::random_key again = key; power == 0;) {
            again.attempt++;
            simd::draw_gaussian(again, 2 * (first + i), 2, 1, nullptr, own);
            power = attempt_gamma(d, spread, own);
        }
        if (m < 1)
            power *= std::exp(-std::norm(gains[i]) / m);
        gains[i] = with_power(gains[i], power / m);
    }
}

} // namespace

std::vector<gr_complex>
draw_line_of_sight(const channel_options& options, uint64_t first_fade, size_t fades)
{
    const size_t paths = size_t(options.transmitters) * options.antennas;
    std::vector<gr_complex> parts(fades * paths);
    if (options.line_of_sight == 0)
        return parts;
    const simd::random_key key{ options.seed, simd::stream::line_of_sight };
    simd::draw_gaussian(key, first_fade * paths, parts.size(), 1, nullptr, parts.data());
    for (gr_complex& part : parts)
        part = with_power(part, options.line_of_sight);
    return parts;
}

void draw_fades(const channel_options& options,
                uint64_t first_fade,
                size_t fades,
                gr_complex* gains)
{
    const size_t resources = options.flat ? 1 : options.resources;
    const size_t antennas = options.antennas;
    const size_t length =
        options.transmitters * resources * antennas * options.polarizations;
    const uint64_t first = first_fade * length;
    const simd::random_key key{ options.seed, simd::stream::fading };
    const double variance = 1 - options.line_of_sight;
    if (options.used_gains.empty() || options.flat)
        simd::draw_gaussian(key, first, fades * length, variance, nullptr, gains);
    else
        simd::draw_gaussian_columns(
            key, first_fade, fades, options.used_gains, variance, gains);
    if (options.kind == fading::nakagami)
        make_nakagami(options.nakagami_m, options.seed, first, fades * length, gains);
    if (options.kind == fading::rician) {
        const auto direct = draw_line_of_sight(options, first_fade, fades);
        for (size_t start = 0; start < direct.size(); start += antennas)
            for (size_t antenna = 0; antenna < antennas; antenna++)
                for (size_t k = 0; k < resources; k++)
                    gains[start * resources + k * antennas + antenna] +=
                        direct[start + antenna];
    }
}

} // namespace gr::scma
