// SPDX-License-Identifier: GPL-3.0-or-later

#include "arithmetic.h"
#include "require.h"
#include "simd/samples.h"
#include <gnuradio/scma/radio/ofdm.h>

#include <algorithm>
#include <numeric>

namespace gr::scma::radio {
namespace {

/// Rounding leaves a little of a DC offset's energy behind, which mustn't pass for a
/// signal.
constexpr double dc_rounding = 1e-4;
/// Near the least that float32 holds. It keeps silence from dividing by zero.
constexpr double least_energy = 1e-36;

std::vector<simd::run_sums>
sums_of(const simd::runs& runs, gr_complex origin, size_t lag = 0)
{
    std::vector<simd::run_sums> sums(runs.count);
    simd::sum_runs(runs, origin, lag, sums.data());
    return sums;
}

struct moments {
    gr_complex mean;
    /// About the origin.
    double power;
};

/// With one of the samples as the origin, a constant's mean is exact.
moments moments_of(const simd::runs& runs, gr_complex origin)
{
    complex sum = 0;
    double energy = 0;
    for (const simd::run_sums& run : sums_of(runs, origin)) {
        sum += run.sum;
        energy += run.energy;
    }
    const double count = runs.count * runs.length;
    return { gr_complex(complex(origin) + sum / count), energy / count };
}

/// The sums of `window` neighbours, by doubling. Differences of a running sum would lose
/// a weak signal behind a strong one.
template <class Value>
std::vector<Value> windowed(std::vector<Value> values, size_t window)
{
    for (size_t width = 1; width < window; width *= 2) {
        for (size_t n = 0; n + width < values.size(); n++)
            values[n] += values[n + width];
        values.resize(values.size() - width);
    }
    return values;
}

/// How many have over a third of the greatest. Most of a steady signal's hops do.
size_t count_strong(const std::vector<double>& energies)
{
    const double least = *std::max_element(energies.begin(), energies.end()) / 3;
    return std::count_if(
        energies.begin(), energies.end(), [&](double energy) { return energy > least; });
}

/// Of (ports, size) powers, whose delays wrap around.
double excess_within(size_t prefix, const float* profile, size_t ports, size_t size)
{
    std::vector<float> powers(profile, profile + size);
    for (size_t port = 1; port < ports; port++)
        for (size_t delay = 0; delay < size; delay++)
            powers[delay] += profile[port * size + delay];
    double within = std::accumulate(powers.begin(), powers.begin() + prefix, 0.0);
    double most = 0, total = 0;
    for (size_t delay = 0; delay < size; delay++) {
        most = std::max(most, within);
        within += double(powers[(delay + prefix) & (size - 1)]) - powers[delay];
        total += powers[delay];
    }
    return most / prefix / (total / size + tiny) - 1;
}

} // namespace

std::vector<double> timing_metric(
    const stretch& input, size_t hop, size_t period, size_t window, size_t* strong_hops)
{
    const size_t hops = input.count / hop, back = window + period;
    require(hops >= 2 * back, "too few samples for the timing metric");
    const double length = window * hop;
    std::vector<double> energies(hops), dc_energies(hops - window + 1);
    std::vector<complex> products(hops - period), dc_products(hops - back + 1);
    for (size_t channel = 0; channel < input.channels; channel++) {
        const gr_complex* const samples = input.channel(channel);
        const gr_complex mean = moments_of({ samples, hops, hop, hop }, samples[0]).mean;
        const size_t paired = hops - period;
        auto runs = sums_of({ samples, paired, hop, hop }, mean, period * hop);
        const auto last = sums_of({ samples + paired * hop, period, hop, hop }, mean);
        runs.insert(runs.end(), last.begin(), last.end());
        std::vector<complex> sums(hops);
        for (size_t n = 0; n < hops; n++) {
            sums[n] = runs[n].sum;
            energies[n] += runs[n].energy;
        }
        for (size_t n = 0; n < paired; n++)
            products[n] += runs[n].correlation;
        sums = windowed(std::move(sums), window);
        for (size_t n = 0; n < dc_energies.size(); n++)
            dc_energies[n] += norm(sums[n]) / length;
        for (size_t n = 0; n < dc_products.size(); n++)
            dc_products[n] += times(sums[n + period], conj(sums[n])) / length;
    }
    if (strong_hops)
        *strong_hops = count_strong(energies);
    energies = windowed(std::move(energies), window);
    products = windowed(std::move(products), window);
    const auto energy = [&](size_t n) {
        return std::max(energies[n] - dc_energies[n], dc_rounding * energies[n]) +
               least_energy;
    };
    const auto correlation = [&](size_t n) { return products[n] - dc_products[n]; };

    std::vector<double> metric(products.size() - back);
    for (size_t n = 0; n < metric.size(); n++) {
        // A steady tone repeats too, so only what wasn't there just before counts.
        const complex now = correlation(n + back);
        const double fresh = std::min(norm(now), norm(now - correlation(n)));
        const double mean_energy = (energy(n + back) + energy(n + back + period)) / 2;
        metric[n] = length * fresh / (mean_energy * mean_energy);
    }
    return metric;
}

ofdm_transform::ofdm_transform(const resource_grid& grid,
                               size_t prefix,
                               const std::vector<gr_complex>& preambles)
    : d_grid(grid),
      d_prefix(prefix),
      d_twiddles(grid.fft_size / 2),
      d_window(grid.fft_size),
      d_references(grid.ports() * grid.fft_size),
      d_all_bins(grid.fft_size)
{
    require(preambles.size() == grid.ports() * grid.places(),
            "the preambles don't fit the resource grid");
    const double size = grid.fft_size;
    write_tone(-1 / size, 1, d_twiddles.size(), d_twiddles.data());
    // Its scale keeps the largest samples' powers within float32.
    for (size_t n = 0; n < grid.fft_size; n++)
        d_window[n] = (1 - turn(n / size).real()) / 2 / size;
    std::iota(d_all_bins.begin(), d_all_bins.end(), 0);
    for (const int bin : d_all_bins)
        d_reversed_bins.push_back(-bin);
    for (size_t port = 0; port < grid.ports(); port++)
        for (size_t place = 0; place < grid.places(); place++) {
            const size_t bin = grid.subcarriers[place] & (grid.fft_size - 1);
            d_references[port * grid.fft_size + bin] =
                conj(preambles[port * grid.places() + place]);
        }
}

void ofdm_transform::cells(const gr_complex* body, double offset, gr_complex* out) const
{
    const size_t size = d_grid.fft_size, span = size + d_prefix;
    const size_t symbols = d_grid.symbols, places = d_grid.places();
    const stretch input{ body, d_grid.antennas, symbols * span };

    // A receiver's DC offset would land among the subcarriers once the carrier is
    // corrected. The level only has to keep float32 in range.
    std::vector<gr_complex> means;
    double level = least_energy;
    for (size_t channel = 0; channel < input.channels; channel++) {
        const gr_complex* const samples = input.channel(channel);
        const moments own = moments_of({ samples, symbols, span, span }, samples[0]);
        means.push_back(own.mean);
        level += own.power;
    }
    std::vector<gr_complex> taper(size);
    write_tone(-offset, 1 / std::sqrt(level), size, taper.data());
    for (size_t channel = 0; channel < input.channels; channel++) {
        const std::vector<gr_complex> origins(symbols, means[channel]);
        simd::transform_runs({ input.channel(channel) + d_prefix, symbols, size, span },
                             { origins.data(),
                               taper.data(),
                               d_twiddles.data(),
                               d_grid.subcarriers.data(),
                               places },
                             out + channel * symbols * places);
    }

    const size_t rows = input.channels * symbols;
    const double power = moments_of({ out, rows, places, places }, 0).power;
    std::vector<gr_complex> turns(symbols);
    write_tone(-offset * span, 1 / (std::sqrt(power) + tiny), symbols, turns.data());
    for (size_t row = 0; row < rows; row++, out += places) {
        const gr_complex factor = turns[row % symbols];
        for (size_t place = 0; place < places; place++)
            out[place] = times(out[place], factor);
    }
}

double ofdm_transform::glance(const stretch& input, size_t step, double* powers) const
{
    const size_t size = d_grid.fft_size, count = (input.count / size + step - 1) / step;
    std::vector<gr_complex> means(count), spectra(count * size);
    std::fill_n(powers, size, 0);
    double total = 0, squares = 0;
    for (size_t channel = 0; channel < input.channels && count; channel++) {
        const simd::runs periods{ input.channel(channel), count, size, step * size };
        const gr_complex origin = *periods.first;
        const auto sums = sums_of(periods, origin);
        for (size_t n = 0; n < count; n++)
            means[n] = origin + sums[n].sum / float(size);
        simd::transform_runs(
            periods,
            { means.data(), d_window.data(), d_twiddles.data(), d_all_bins.data(), size },
            spectra.data());
        for (size_t n = 0; n < count; n++) {
            double energy = 0;
            for (size_t bin = 0; bin < size; bin++) {
                const double power = norm(complex(spectra[n * size + bin]));
                powers[bin] += power;
                energy += power;
            }
            total += energy;
            squares += energy * energy;
        }
    }
    return squares > 0 ? total * total / squares : 0;
}

preamble_match ofdm_transform::best_match(const gr_complex* spectrum, int reach) const
{
    // So many offsets fill any vector. A large format's would not all fit in memory.
    constexpr int batch = 16;
    const size_t size = d_grid.fft_size, length = d_grid.ports() * size;
    std::vector<float> profiles(batch * length);
    preamble_match best{ 0, -HUGE_VAL, {} };
    for (int first = -reach; first <= reach; first += batch) {
        const int count = std::min(batch, reach + 1 - first);
        delay_profiles(spectrum, first, count, profiles.data());
        for (int n = 0; n < count; n++) {
            const float* const own = &profiles[n * length];
            const double excess = excess_within(d_prefix, own, d_grid.ports(), size);
            if (excess > best.excess)
                best = { first + n, excess, { own, own + length } };
        }
    }
    return best;
}

void ofdm_transform::delay_profiles(const gr_complex* spectrum,
                                    int first,
                                    size_t count,
                                    float* out) const
{
    const size_t size = d_grid.fft_size, ports = d_grid.ports();
    const std::vector<gr_complex> origins(count);
    std::vector<gr_complex> bins(size + count), responses(count * size);
    std::fill_n(out, count * ports * size, 0);
    for (size_t channel = 0; channel < d_grid.antennas; channel++) {
        for (size_t n = 0; n < bins.size(); n++)
            bins[n] = spectrum[channel * size + ((first + n) & (size - 1))];
        for (size_t port = 0; port < ports; port++) {
            // Each offset's run begins one bin later, and the reference is their taper.
            // An inverse transform is a forward one that is read backwards.
            simd::transform_runs({ bins.data(), count, size, 1 },
                                 { origins.data(),
                                   &d_references[port * size],
                                   d_twiddles.data(),
                                   d_reversed_bins.data(),
                                   size },
                                 responses.data());
            for (size_t n = 0; n < count; n++)
                for (size_t delay = 0; delay < size; delay++)
                    out[(n * ports + port) * size + delay] +=
                        norm(responses[n * size + delay]);
        }
    }
}

} // namespace gr::scma::radio
