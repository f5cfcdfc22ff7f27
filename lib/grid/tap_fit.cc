// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid/tap_fit.h"

#include <algorithm>

namespace gr::scma {
namespace {

/// Of a tap's own pilot energy. The band's edges have no pilots, so plain least squares
/// is ill-conditioned.
constexpr double ridge = 0.02;
/// A tap's power counts by what it has over this many times its noise, so most empty
/// ones drop.
constexpr double noise_discount = 1.5;
/// No tap's prior power is zero: a weak path may hide in the noise, or beside the
/// strongest.
constexpr double least_prior_of_noise = 0.02, least_prior_of_peak = 1e-4;

std::shared_ptr<const matrix> adjoint_of(const resource_grid& grid, size_t port)
{
    const std::vector<size_t>& places = grid.pilot_places[port];
    auto adjoint = std::make_shared<matrix>(grid.delays.size(), places.size());
    for (size_t n = 0; n < places.size(); n++) {
        const double cycles = grid.subcarriers[places[n]] / double(grid.fft_size);
        for (size_t tap = 0; tap < grid.delays.size(); tap++)
            adjoint->set(tap, n, turn(cycles * grid.delays[tap]));
    }
    return adjoint;
}

std::vector<complex> gram_column(const matrix& adjoint,
                                 const std::vector<double>& weights)
{
    std::vector<complex> first_tap(weights.size());
    for (size_t n = 0; n < weights.size(); n++)
        first_tap[n] = weights[n] * weights[n] * conj(adjoint.at(0, n));
    return adjoint * first_tap;
}

} // namespace

tap_fit::tap_fit(const resource_grid& grid, size_t port)
    : tap_fit(adjoint_of(grid, port),
              std::vector<double>(grid.pilot_places[port].size(), 1))
{
}

tap_fit::tap_fit(const tap_fit& unweighted, const float* weights)
    : tap_fit(unweighted.d_adjoint,
              std::vector<double>(weights, weights + unweighted.d_weights.size()))
{
}

tap_fit::tap_fit(std::shared_ptr<const matrix> adjoint, std::vector<double> weights)
    : d_adjoint(std::move(adjoint)),
      d_weights(std::move(weights)),
      d_gram(gram_column(*d_adjoint, d_weights)),
      d_least_squares(loaded_gram(std::vector(d_gram.size(), ridge * tap_energy())))
{
}

std::vector<complex> tap_fit::matched(std::vector<complex> pilots) const
{
    for (size_t n = 0; n < pilots.size(); n++)
        pilots[n] *= d_weights[n];
    return *d_adjoint * pilots;
}

matrix tap_fit::loaded_gram(const std::vector<double>& diagonal) const
{
    matrix gram(d_gram.size(), d_gram.size());
    for (size_t row = 0; row < d_gram.size(); row++) {
        for (size_t column = 0; column < row; column++)
            gram.set(row, column, d_gram[row - column]);
        gram.set(row, row, tap_energy() + diagonal[row]);
    }
    gram.factor();
    return gram;
}

std::vector<double> tap_fit::prior(const std::vector<mode>& modes,
                                   const std::vector<std::vector<complex>>& matched,
                                   double noise_variance) const
{
    const size_t taps = d_gram.size(), antennas = modes[0].pilots.size();
    double shares = 0, squares = 0;
    for (const mode& each : modes) {
        shares += each.share;
        squares += each.share * each.share;
    }
    std::vector<double> powers(taps), prior(taps);
    for (size_t n = 0; n < matched.size(); n++) {
        const double blend = modes[n / antennas].share / squares / antennas;
        const std::vector<complex> rough = d_least_squares.solve(matched[n]);
        for (size_t tap = 0; tap < taps; tap++)
            powers[tap] += blend * norm(rough[tap]);
    }
    // A path between two samples shows in both.
    for (size_t tap = 0; tap < taps; tap++) {
        const double before = tap > 0 ? powers[tap - 1] : 0;
        const double after = tap + 1 < taps ? powers[tap + 1] : 0;
        prior[tap] = (before + 2 * powers[tap] + after) / 4;
    }
    const double tap_noise = shares / squares * noise_variance / tap_energy();
    const double peak = *std::max_element(prior.begin(), prior.end());
    const double least = least_prior_of_noise * tap_noise + least_prior_of_peak * peak;
    for (double& power : prior)
        power = std::max(power - noise_discount * tap_noise, least);
    return prior;
}

std::vector<std::vector<complex>> tap_fit::lmmse(const std::vector<mode>& modes,
                                                 double noise_variance) const
{
    std::vector<std::vector<complex>> taps;
    for (const mode& each : modes)
        for (const std::vector<complex>& pilots : each.pilots)
            taps.push_back(matched(pilots));
    const std::vector<double> powers = prior(modes, taps, noise_variance);
    auto next = taps.begin();
    for (const mode& each : modes) {
        std::vector<double> diagonal;
        for (const double power : powers)
            diagonal.push_back(noise_variance / (power * each.share));
        const matrix gram = loaded_gram(diagonal);
        for (size_t antenna = 0; antenna < each.pilots.size(); antenna++, next++)
            *next = gram.solve(std::move(*next));
    }
    return taps;
}

} // namespace gr::scma
