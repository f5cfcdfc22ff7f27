// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid/pilot_track.h"
#include "grid/tap_fit.h"
#include "simd/matrix_product.h"
#include <gnuradio/scma/channel_estimator.h>

#include <algorithm>
#include <numeric>

namespace gr::scma {
namespace {

constexpr int gauss_newton_steps = 2;
/// Aligning the groups lifts even a silent port's power, the more so the more groups
/// there are. An active port must pass the noise by this many of its standard deviations.
constexpr double alignment_lift = 10, alignment_lift_per_group = 2;

/// Leaves the tracks aligned, and returns the slip in radians a subcarrier and symbol.
double align_all(std::vector<pilot_track>& tracks)
{
    double slip = 0;
    for (int step = 0; step < gauss_newton_steps; step++) {
        pilot_track::derivatives sums;
        for (pilot_track& track : tracks) {
            track.align(slip);
            track.refine(sums);
        }
        slip -= sums.gradient / std::max(sums.curvature, tiny);
    }
    for (pilot_track& track : tracks)
        track.align(slip);
    return slip;
}

double mean_power(const std::vector<std::vector<complex>>& rows)
{
    double energy = 0;
    for (const std::vector<complex>& row : rows)
        for (const complex value : row)
            energy += norm(value);
    return energy / (rows.size() * rows[0].size());
}

} // namespace

channel_estimator::channel_estimator(const resource_grid& grid, bool ports_may_be_silent)
    : d_grid(grid), d_ports_may_be_silent(ports_may_be_silent)
{
    for (size_t port = 0; port < grid.ports(); port++) {
        d_width = std::max(d_width, grid.pilot_places[port].size());
        d_unweighted.emplace_back(grid, port);
    }
    for (const int delay : grid.delays)
        for (const complex unit : { complex(1, 0), complex(0, 1) })
            for (const int subcarrier : grid.subcarriers) {
                const complex response =
                    unit * turn(-subcarrier * delay / double(grid.fft_size));
                d_fourier.push_back(response.real());
                d_fourier.push_back(response.imag());
            }
    d_fourier.resize(d_fourier.size() + simd::row_padding);
}

channel_estimator::~channel_estimator() = default;

tap_fit channel_estimator::fit_for(size_t port, const float* weights) const
{
    if (!weights)
        return d_unweighted[port];
    return tap_fit(d_unweighted[port], weights + port * d_width);
}

/// An energy detector on each port's mean pilots.
std::vector<uint8_t> channel_estimator::active_ports(const std::vector<double>& powers,
                                                     double noise_variance) const
{
    std::vector<uint8_t> active(powers.size(), true);
    if (!d_ports_may_be_silent)
        return active;
    size_t fewest_pilots = d_width;
    for (const std::vector<size_t>& places : d_grid.pilot_places)
        fewest_pilots = std::min(fewest_pilots, places.size());
    const double deviations = alignment_lift + alignment_lift_per_group * d_grid.groups();
    const double least =
        std::max(noise_variance * (1 + deviations / std::sqrt(fewest_pilots)),
                 *std::max_element(powers.begin(), powers.end()) / active_range);
    for (size_t port = 0; port < powers.size(); port++)
        active[port] = powers[port] > least;
    return active;
}

steady_channel channel_estimator::steady(const gr_complex* seen,
                                         const float* weights) const
{
    const size_t ports = d_grid.ports(), groups = d_grid.groups();
    const size_t antennas = d_grid.antennas, delays = d_grid.delays.size();
    steady_channel result;
    std::vector<pilot_track> tracks;
    for (size_t port = 0; port < ports; port++)
        tracks.emplace_back(
            d_grid, port, seen + port * groups * antennas * d_width, d_width);
    result.slip = align_all(tracks) * d_grid.fft_size / two_pi;

    result.errors.resize(ports * d_width);
    result.common_phase.resize(ports * d_grid.symbols);
    std::vector<double> powers;
    double correlation = 0, freedom = 0;
    for (size_t port = 0; port < ports; port++) {
        const pilot_track& track = tracks[port];
        correlation = std::max(correlation,
                               abs(track.add_residuals(&result.errors[port * d_width])));
        track.write_common_phase(&result.common_phase[port * d_grid.symbols]);
        powers.push_back(mean_power(track.means()));
        // The means use up one group, and each fitted phase half a complex value.
        freedom += (groups - 1) * (antennas * d_grid.pilot_places[port].size() - 0.5);
    }
    const double residual =
        std::accumulate(result.errors.begin(), result.errors.end(), 0.0);
    result.noise_variance = std::max(residual / freedom, least_noise);
    result.motion = correlation / (result.noise_variance * std::sqrt(freedom / ports));
    const double noise_in_means = result.noise_variance / groups;
    result.coherence =
        std::accumulate(powers.begin(), powers.end(), 0.0) / ports - noise_in_means;
    result.active = active_ports(powers, noise_in_means);

    std::vector<gr_complex> taps(ports * antennas * delays);
    result.delay_profile.resize(delays);
    for (size_t port = 0; port < ports; port++) {
        if (!result.active[port])
            continue;
        const auto own =
            fit_for(port, weights).lmmse({ { tracks[port].means(), 1 } }, noise_in_means);
        for (size_t antenna = 0; antenna < antennas; antenna++)
            for (size_t tap = 0; tap < delays; tap++) {
                taps[(port * antennas + antenna) * delays + tap] = own[antenna][tap];
                result.delay_profile[tap] += norm(own[antenna][tap]);
            }
    }
    result.responses.resize(ports * antennas * d_grid.places());
    respond(taps.data(), ports * antennas, result.responses.data());

    // What the taps don't fit of the means is an error in every group.
    for (size_t row = 0; row < ports * antennas; row++) {
        const size_t port = row / antennas, first = port * d_width;
        const std::vector<complex>& means = tracks[port].means()[row % antennas];
        const gr_complex* const response = &result.responses[row * d_grid.places()];
        for (size_t n = 0; n < means.size(); n++) {
            const float weight = weights ? weights[first + n] : 1;
            const complex fitted = weight * response[d_grid.pilot_places[port][n]];
            result.errors[first + n] += groups * norm(means[n] - fitted);
        }
    }
    return result;
}

std::vector<gr_complex> channel_estimator::mode_taps(const gr_complex* pilots,
                                                     const float* weights,
                                                     const double* shares,
                                                     size_t modes,
                                                     double noise_variance) const
{
    const size_t ports = d_grid.ports(), antennas = d_grid.antennas;
    const size_t delays = d_grid.delays.size();
    std::vector<gr_complex> taps(modes * ports * antennas * delays);
    for (size_t port = 0; port < ports; port++) {
        const auto row = [&](size_t n) {
            return (n / antennas * ports + port) * antennas + n % antennas;
        };
        std::vector<tap_fit::mode> own(modes);
        for (size_t n = 0; n < modes * antennas; n++) {
            const gr_complex* const first = pilots + row(n) * d_width;
            tap_fit::mode& mode = own[n / antennas];
            mode.pilots.emplace_back(first, first + d_grid.pilot_places[port].size());
            mode.share = shares[n / antennas * ports + port];
        }
        const auto found = fit_for(port, weights).lmmse(own, noise_variance);
        for (size_t n = 0; n < found.size(); n++)
            std::copy(found[n].begin(), found[n].end(), &taps[row(n) * delays]);
    }
    return taps;
}

void channel_estimator::respond(const gr_complex* taps,
                                size_t rows,
                                gr_complex* responses) const
{
    const size_t inner = 2 * d_grid.delays.size(), columns = 2 * d_grid.places();
    const size_t stride = columns + simd::row_padding;
    std::vector<float> padded(rows * stride);
    simd::matrix_product({ reinterpret_cast<const float*>(taps), inner },
                         { d_fourier.data(), columns },
                         { padded.data(), stride },
                         rows,
                         inner,
                         columns);
    for (size_t row = 0; row < rows; row++)
        std::copy_n(&padded[row * stride],
                    columns,
                    reinterpret_cast<float*>(responses) + row * columns);
}

} // namespace gr::scma
