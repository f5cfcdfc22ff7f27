// SPDX-License-Identifier: GPL-3.0-or-later

#include "channel/tapped_delay_line.h"
#include "channel/fades.h"
#include "simd/matrix_product.h"
#include "simd/random.h"

#include <algorithm>
#include <cmath>

namespace gr::scma {
namespace {

// TR 38.901, 7.7.2: the line of sight is shifted by this share of the largest Doppler.
constexpr double direct_doppler = 0.7;

// It bounds the work, and keeps the correlation exact over 75 Doppler periods.
constexpr double most_frequencies = 128;

constexpr size_t padding = simd::row_padding / 2;

float* floats(gr_complex* z) { return reinterpret_cast<float*>(z); }
const float* floats(const gr_complex* z) { return reinterpret_cast<const float*>(z); }

/// Enough of them to follow J0 within about 1e-4 over `symbols`.
std::vector<double> doppler_frequencies(double doppler, double symbols)
{
    if (doppler == 0)
        return {};
    // J_n(x) dies out once n exceeds x by a few times its cube root.
    const double largest = 2 * M_PI * doppler, angle = largest * symbols;
    const double needed = std::ceil((angle + 4 * std::cbrt(angle) + 2) / 4);
    std::vector<double> frequencies(size_t(std::min(needed, most_frequencies)));
    for (size_t n = 0; n < frequencies.size(); n++)
        frequencies[n] = largest * std::cos(M_PI_2 * (n + 0.5) / frequencies.size());
    return frequencies;
}

} // namespace

tapped_delay_line::tapped_delay_line(const channel_options& options)
    : d_options(options),
      d_paths(size_t(options.transmitters) * options.antennas),
      d_places(options.tdl.places)
{
    const size_t cells = d_places * options.resources;
    d_taps = options.tdl.responses.size() / cells;
    d_response_stride = 2 * cells;
    d_scattered_stride = cells + padding;
    d_responses.resize(2 * d_taps * cells + padding);
    for (size_t tap = 0; tap < d_taps; tap++) {
        for (size_t cell = 0; cell < cells; cell++) {
            const gr_complex response = options.tdl.responses[tap * cells + cell];
            d_responses[2 * tap * cells + cell] = response;
            d_responses[(2 * tap + 1) * cells + cell] = { -response.imag(),
                                                          response.real() };
        }
    }
    if (options.coherence > 1)
        d_frequencies = doppler_frequencies(
            options.tdl.doppler, std::ceil(double(options.coherence) / d_places));
    d_weights.resize(2 * d_frequencies.size());
    d_moved_taps.resize(d_paths * d_taps + padding);
    d_moved_direct.resize(d_paths);
}

/// As (fades, sinusoids, paths, taps). Taps that stand still are drawn as they are.
void tapped_delay_line::draw_amplitudes(uint64_t first_fade, size_t fades, bool moving)
{
    // Every fade owns as much of the stream as a moving one needs.
    const size_t owned = std::max<size_t>(d_weights.size(), 1) * d_paths * d_taps;
    const size_t length = moving ? owned : d_paths * d_taps;
    d_amplitudes.resize(fades * length + padding);
    simd::draw_gaussian({ d_options.seed, simd::stream::fading },
                        first_fade * owned,
                        fades * length,
                        moving ? 1. / d_frequencies.size() : 1,
                        nullptr,
                        d_amplitudes.data());
    d_direct = draw_line_of_sight(d_options, first_fade, fades);
}

/// To so many symbols after the start of the fade.
void tapped_delay_line::move_taps(double symbols)
{
    for (size_t n = 0; n < d_frequencies.size(); n++) {
        d_weights[2 * n] = std::cos(d_frequencies[n] * symbols);
        d_weights[2 * n + 1] = std::sin(d_frequencies[n] * symbols);
    }
    const size_t columns = 2 * d_paths * d_taps;
    simd::matrix_product({ d_weights.data(), 0 },
                         { floats(d_amplitudes.data()), columns },
                         { floats(d_moved_taps.data()), 0 },
                         1,
                         d_weights.size(),
                         columns);
    const gr_complex turn(
        std::polar(1., 2 * M_PI * direct_doppler * d_options.tdl.doppler * symbols));
    for (size_t path = 0; path < d_paths; path++)
        d_moved_direct[path] = d_direct[path] * turn;
}

/// Fills some places of `d_scattered`, with one row for each row of taps.
void tapped_delay_line::respond(const gr_complex* taps,
                                size_t rows,
                                size_t first_place,
                                size_t places)
{
    const size_t first_cell = first_place * d_options.resources;
    d_scattered.resize(rows * d_scattered_stride);
    simd::matrix_product({ floats(taps), 2 * d_taps },
                         { floats(&d_responses[first_cell]), d_response_stride },
                         { floats(&d_scattered[first_cell]), 2 * d_scattered_stride },
                         rows,
                         2 * d_taps,
                         2 * places * d_options.resources);
}

/// One block's gains, from the rows of `d_scattered` that begin at `row`.
void tapped_delay_line::write(const gr_complex* direct,
                              size_t row,
                              size_t place,
                              gr_complex* out) const
{
    const size_t resources = d_options.resources, antennas = d_options.antennas;
    const gr_complex* scattered =
        &d_scattered[row * d_scattered_stride + place * resources];
    for (int transmitter = 0; transmitter < d_options.transmitters; transmitter++) {
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            const gr_complex mean = *direct++;
            for (size_t k = 0; k < resources; k++)
                out[k * antennas + antenna] = scattered[k] + mean;
            scattered += d_scattered_stride;
        }
        out += resources * antennas;
    }
}

void tapped_delay_line::draw(gr_complex* gains, uint64_t first_block, size_t blocks)
{
    const size_t length = d_paths * d_options.resources;
    const uint64_t coherence = d_options.coherence, end = first_block + blocks;
    if (coherence == 1 && d_places == 1) {
        draw_amplitudes(first_block, blocks, false);
        respond(d_amplitudes.data(), blocks * d_paths, 0, 1);
        for (size_t block = 0; block < blocks; block++)
            write(&d_direct[block * d_paths], block * d_paths, 0, gains + block * length);
        return;
    }
    const bool symbols_repeat = d_frequencies.empty() && coherence >= d_places;
    // Each turn takes the blocks that share both a fade and a symbol.
    for (uint64_t block = first_block; block < end;) {
        const uint64_t fade = block / coherence;
        const size_t place = block % d_places;
        const size_t count = std::min<uint64_t>(
            { end - block, d_places - place, coherence - block % coherence });
        const bool spans_symbols = fade * coherence % d_places + coherence > d_places;
        const bool moving = spans_symbols && !d_frequencies.empty();
        if (fade != d_fade) {
            draw_amplitudes(fade, 1, moving);
            if (symbols_repeat)
                respond(d_amplitudes.data(), d_paths, 0, d_places);
            d_fade = fade;
        }
        if (moving) {
            move_taps(block / d_places - fade * coherence / d_places);
            respond(d_moved_taps.data(), d_paths, place, count);
        } else if (!symbols_repeat) {
            respond(d_amplitudes.data(), d_paths, place, count);
        }
        const gr_complex* direct = moving ? d_moved_direct.data() : d_direct.data();
        for (size_t i = 0; i < count; i++, gains += length)
            write(direct, 0, place + i, gains);
        block += count;
    }
}

} // namespace gr::scma
