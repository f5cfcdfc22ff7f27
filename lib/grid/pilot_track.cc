// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid/pilot_track.h"

#include <algorithm>
#include <numeric>

namespace gr::scma {

pilot_track::pilot_track(const resource_grid& grid,
                         size_t port,
                         const gr_complex* seen,
                         size_t width)
    : d_grid(grid),
      d_symbols(grid.pilot_symbols[port]),
      d_seen(seen),
      d_width(width),
      d_count(grid.pilot_places[port].size()),
      d_phases(grid.groups()),
      d_aligned(grid.groups() * grid.antennas * d_count),
      d_means(grid.antennas)
{
    for (const size_t place : grid.pilot_places[port])
        d_subcarriers.push_back(grid.subcarriers[place]);
    for (size_t group = 1; group < grid.groups(); group++) {
        complex step = 0;
        for (size_t antenna = 0; antenna < grid.antennas; antenna++) {
            const gr_complex *now = this->seen(group, antenna),
                             *before = this->seen(group - 1, antenna);
            for (size_t n = 0; n < d_count; n++)
                step += times(now[n], conj(before[n]));
        }
        d_phases[group] = d_phases[group - 1] + arg(step);
    }
}

const gr_complex* pilot_track::seen(size_t group, size_t antenna) const
{
    return d_seen + (group * d_grid.antennas + antenna) * d_width;
}

const complex* pilot_track::aligned(size_t group, size_t antenna) const
{
    return &d_aligned[(group * d_grid.antennas + antenna) * d_count];
}

void pilot_track::align(double slip)
{
    const double share = 1.0 / d_grid.groups(), spacing = d_grid.pilot_spacing;
    for (std::vector<complex>& means : d_means)
        means.assign(d_count, 0);
    complex* out = d_aligned.data();
    for (size_t group = 0; group < d_grid.groups(); group++) {
        const double slope = slip * (d_symbols[group] - d_grid.symbols / 2.0);
        const complex first = std::polar(1.0, slope * d_subcarriers[0] - d_phases[group]);
        const complex step = std::polar(1.0, slope * spacing);
        for (size_t antenna = 0; antenna < d_grid.antennas; antenna++) {
            const gr_complex* const pilots = seen(group, antenna);
            complex phasor = first;
            double subcarrier = d_subcarriers[0];
            for (size_t n = 0; n < d_count; n++, out++) {
                // It takes several steps across a gap, such as an unused subcarrier 0.
                for (; subcarrier < d_subcarriers[n]; subcarrier += spacing)
                    phasor = times(phasor, step);
                *out = times(complex(pilots[n]), phasor);
                d_means[antenna][n] += share * *out;
            }
        }
    }
}

void pilot_track::refine(derivatives& sums)
{
    // Each pilot's phase error against its subcarrier's mean, weighted by its strength.
    double weights = 0, first_moment = 0, second_moment = 0;
    for (const std::vector<complex>& means : d_means)
        for (size_t n = 0; n < d_count; n++) {
            const double weight = norm(means[n]) + tiny;
            weights += weight;
            first_moment += weight * d_subcarriers[n];
            second_moment += weight * d_subcarriers[n] * d_subcarriers[n];
        }
    const double centre = first_moment / weights;
    const double spread = second_moment - centre * first_moment;
    const double middle =
        std::accumulate(d_symbols.begin(), d_symbols.end(), 0.0) / d_symbols.size();

    for (size_t group = 0; group < d_grid.groups(); group++) {
        complex total = 0;
        double tilt = 0;
        for (size_t antenna = 0; antenna < d_grid.antennas; antenna++) {
            const complex* const pilots = aligned(group, antenna);
            for (size_t n = 0; n < d_count; n++) {
                const complex error = times(pilots[n], conj(d_means[antenna][n]));
                total += error;
                tilt += error.imag() * (d_subcarriers[n] - centre);
            }
        }
        const double time = d_symbols[group] - middle;
        sums.gradient += time * tilt;
        sums.curvature += time * time * spread;
        d_phases[group] += arg(total);
    }
}

complex pilot_track::add_residuals(double* residuals) const
{
    complex correlation = 0;
    for (size_t group = 0; group < d_grid.groups(); group++)
        for (size_t antenna = 0; antenna < d_grid.antennas; antenna++) {
            const complex* const pilots = aligned(group, antenna);
            complex last = 0;
            for (size_t n = 0; n < d_count; n++) {
                const complex gap = pilots[n] - d_means[antenna][n];
                residuals[n] += norm(gap);
                correlation += times(gap, conj(last));
                last = gap;
            }
        }
    return correlation;
}

void pilot_track::write_common_phase(gr_complex* out) const
{
    std::fill_n(out, d_symbols.front(), gr_complex(std::polar(1.0, d_phases.front())));
    for (size_t group = 0; group + 1 < d_symbols.size(); group++) {
        const size_t count = d_symbols[group + 1] - d_symbols[group];
        const complex step =
            std::polar(1.0, (d_phases[group + 1] - d_phases[group]) / count);
        complex phasor = std::polar(1.0, d_phases[group]);
        for (size_t n = 0; n < count; n++, phasor = times(phasor, step))
            out[d_symbols[group] + n] = gr_complex(phasor);
    }
    std::fill(out + d_symbols.back(),
              out + d_grid.symbols,
              gr_complex(std::polar(1.0, d_phases.back())));
}

} // namespace gr::scma
