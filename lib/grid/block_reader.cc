// SPDX-License-Identifier: GPL-3.0-or-later

#include "arithmetic.h"
#include <gnuradio/scma/block_reader.h>

#include <algorithm>

namespace gr::scma {
namespace {

/// exp(2 pi j cycles subcarrier), for each used subcarrier.
std::vector<gr_complex> phase_ramp(const resource_grid& grid, double cycles)
{
    const int farthest = std::max(-grid.subcarriers.front(), grid.subcarriers.back());
    std::vector<gr_complex> all(farthest + 1), used;
    write_tone(cycles, 1, all.size(), all.data());
    for (const int subcarrier : grid.subcarriers)
        used.push_back(subcarrier < 0 ? conj(all[-subcarrier]) : all[subcarrier]);
    return used;
}

void weigh(std::vector<gr_complex>& row, const float* weights)
{
    for (size_t place = 0; weights && place < row.size(); place++)
        row[place] *= weights[place];
}

} // namespace

block_reader::block_reader(const resource_grid& grid, gain_layout layout)
    : d_grid(grid), d_layout(layout)
{
    const auto first = grid.data_symbols.begin(), last = grid.data_symbols.end();
    for (size_t symbol = 0; symbol <= grid.symbols; symbol++)
        d_first_blocks.push_back(std::lower_bound(first, last, symbol) - first);
}

observation block_reader::read(const measured_frame& frame,
                               gr_complex* samples,
                               gr_complex* gains) const
{
    read_samples(frame, samples);
    read_gains(frame, gains);
    return { d_grid.blocks(), samples, gains, d_layout, nullptr, frame.noise_variance };
}

/// (blocks, resources, antennas), without the slip and the cells' known phases.
void block_reader::read_samples(const measured_frame& frame, gr_complex* samples) const
{
    const size_t places = d_grid.places(), antennas = d_grid.antennas;
    const double slip = frame.moving ? 0 : frame.slip / d_grid.fft_size;
    const std::vector<gr_complex> steps = phase_ramp(d_grid, slip);
    std::vector<gr_complex> factors = phase_ramp(d_grid, -slip * d_grid.symbols / 2);
    weigh(factors, frame.weights);
    std::vector<gr_complex> row(places);
    for (size_t symbol = 0; symbol < d_grid.symbols; symbol++) {
        const size_t first = d_first_blocks[symbol] * d_grid.resources;
        const size_t end = d_first_blocks[symbol + 1] * d_grid.resources;
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            const gr_complex* const cells =
                frame.cells + (antenna * d_grid.symbols + symbol) * places;
            for (size_t place = 0; place < places; place++)
                row[place] = times(cells[place], factors[place]);
            const size_t* const at = d_grid.data_places.data();
            const gr_complex* const phases = d_grid.data_phases.data();
            for (size_t n = first; n < end; n++)
                samples[n * antennas + antenna] = times(row[at[n]], conj(phases[n]));
        }
        for (size_t place = 0; place < places; place++)
            factors[place] = times(factors[place], steps[place]);
    }
}

/// (blocks, ports, resources, antennas) for users, and else (blocks, resources, antennas,
/// ports).
void block_reader::read_gains(const measured_frame& frame, gr_complex* gains) const
{
    const size_t places = d_grid.places(), symbols = d_grid.symbols;
    const size_t ports = d_grid.ports(), antennas = d_grid.antennas;
    const size_t resources = d_grid.resources,
                 block_length = resources * antennas * ports;
    const bool is_per_user = d_layout == gain_layout::per_user;
    const size_t port_stride = is_per_user ? resources * antennas : 1;
    const size_t antenna_stride = is_per_user ? 1 : ports;
    const size_t resource_stride = antennas * antenna_stride;

    std::vector<gr_complex> row(places);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const size_t first = d_first_blocks[symbol], end = d_first_blocks[symbol + 1];
        for (size_t path = 0; first < end && path < ports * antennas; path++) {
            const size_t port = path / antennas, antenna = path % antennas;
            const gr_complex* response = frame.responses + path * places;
            gr_complex factor = d_grid.data_scale;
            if (frame.moving)
                response = frame.moving + (path * symbols + symbol) * places;
            else
                factor *= frame.common_phase[port * symbols + symbol];
            for (size_t place = 0; place < places; place++)
                row[place] = times(response[place], factor);
            weigh(row, frame.weights);

            const size_t* at = &d_grid.data_places[first * resources];
            gr_complex* const out = gains + port * port_stride + antenna * antenna_stride;
            for (size_t block = first; block < end; block++)
                for (size_t resource = 0; resource < resources; resource++)
                    out[block * block_length + resource * resource_stride] = row[*at++];
        }
    }
}

} // namespace gr::scma
