// SPDX-License-Identifier: GPL-3.0-or-later

#include "detect/canceller.h"
#include "require.h"

#include <algorithm>
#include <utility>

namespace gr::scma {
namespace {

/// The probability of each symbol, from its bits' LLRs.
void symbol_probabilities(const float* llrs, int bits, bool hard, float* out)
{
    out[0] = 1;
    for (int bit = 0, known = 1; bit < bits; bit++, known *= 2) {
        const float llr = llrs[bit], size = std::abs(llr);
        const float doubt = hard || !(size < 60) ? 0 : 1 / (1 + std::exp(size));
        const float is_0 = llr < 0 ? doubt : 1 - doubt,
                    is_1 = llr < 0 ? 1 - doubt : doubt;
        for (int prefix = known; prefix-- > 0;) {
            out[2 * prefix + 1] = out[prefix] * is_1;
            out[2 * prefix] = out[prefix] * is_0;
        }
    }
}

} // namespace

canceller::canceller(const codebook& book, detector_options options)
    : d_book(book), d_options(options)
{
    const int tiers = std::exchange(options.tiers, 1);
    require(tiers > 0 && book.users() % tiers == 0,
            "the codebook's ",
            book.users(),
            " users don't divide into ",
            tiers,
            " tiers");
    require(options.passes >= 1 && options.passes <= 100,
            "passes must be from 1 to 100, not ",
            options.passes);
    d_tier_users = book.users() / tiers;
    std::vector<double> energies;
    for (size_t index = 0; index < size_t(tiers); index++) {
        const codebook own = book.part(index * d_tier_users, d_tier_users);
        energies.push_back(own.energy());
        d_engines.push_back(std::make_unique<detector>(own, options));
        d_strongest_first.push_back(index);
    }
    std::stable_sort(d_strongest_first.begin(),
                     d_strongest_first.end(),
                     [&](size_t a, size_t b) { return energies[a] > energies[b]; });

    for (size_t user = 0; user < size_t(book.users()); user++)
        for (size_t resource = 0; resource < size_t(book.resources()); resource++)
            if (book.occupies(user, resource))
                d_links.push_back({ user, resource, user / d_tier_users });
    d_blind.resize(d_links.size());
    const std::vector<float> unknown(book.bits_per_block());
    for (size_t tier = 0; tier < d_engines.size(); tier++)
        believe(tier, unknown.data(), false, d_blind.data());
}

void canceller::set_iterations(int iterations)
{
    for (const auto& engine : d_engines)
        engine->set_iterations(iterations);
}

size_t canceller::hypotheses() const
{
    size_t total = 0;
    for (const auto& engine : d_engines)
        total += engine->hypotheses();
    return total;
}

size_t canceller::cost() const
{
    size_t total = 0;
    for (const auto& engine : d_engines)
        total += engine->cost() + 64 * d_links.size() * d_options.antennas;
    return total * d_options.passes;
}

/// Sets one block's estimates for a tier, from that tier's LLRs.
void canceller::believe(size_t tier,
                        const float* llrs,
                        bool hard,
                        estimate* estimates) const
{
    const int bits = d_book.bits_per_codeword(), size = d_book.size();
    float probabilities[64];
    for (size_t i = 0; i < d_links.size(); i++) {
        const link& own = d_links[i];
        if (own.tier != tier)
            continue;
        if (i == 0 || d_links[i - 1].user != own.user)
            symbol_probabilities(llrs + (own.user - tier * d_tier_users) * bits,
                                 bits,
                                 hard,
                                 probabilities);
        estimate found{};
        for (int m = 0; m < size; m++)
            found.mean += probabilities[m] * d_book.at(own.user, own.resource, m);
        for (int m = 0; m < size; m++)
            found.variance +=
                probabilities[m] *
                std::norm(d_book.at(own.user, own.resource, m) - found.mean);
        estimates[i] = found;
    }
}

/// Writes one block as a tier sees it, with per-user gains, scaled to noise of
/// variance 1.
void canceller::isolate(size_t tier,
                        const observation& input,
                        size_t block,
                        const estimate* estimates,
                        gr_complex* samples,
                        gr_complex* gains) const
{
    const size_t antennas = d_options.antennas, length = d_book.resources() * antennas;
    const auto gain = [&](size_t user, size_t at) {
        if (input.layout == gain_layout::per_user)
            return input.gains[(block * d_book.users() + user) * length + at];
        return input.gains ? input.gains[block * length + at] : gr_complex(1);
    };
    thread_local std::vector<float> scales;
    const float noise =
        input.noise_variances ? input.noise_variances[block] : input.noise_variance;
    scales.assign(length, noise > 0 && std::isfinite(noise) ? noise : NAN);
    float* const scale = scales.data();
    std::copy_n(input.samples + block * length, length, samples);
    for (size_t i = 0; i < d_links.size(); i++) {
        const size_t first = d_links[i].resource * antennas;
        for (size_t at = first; d_links[i].tier != tier && at < first + antennas; at++) {
            const gr_complex h = gain(d_links[i].user, at);
            samples[at] -= h * estimates[i].mean;
            scale[at] += std::norm(h) * estimates[i].variance;
        }
    }
    for (size_t at = 0; at < length; at++)
        samples[at] *= scale[at] = 1 / std::sqrt(scale[at]);
    for (const link& own : d_links) {
        const size_t first = own.resource * antennas;
        for (size_t at = first; own.tier == tier && at < first + antennas; at++)
            gains[(own.user - tier * d_tier_users) * length + at] =
                gain(own.user, at) * scale[at];
    }
}

canceller::workspace::workspace(const canceller& owner, size_t blocks)
    : samples(blocks * owner.d_book.resources() * owner.d_options.antennas),
      gains(samples.size() * owner.d_tier_users),
      priors(blocks * owner.d_tier_users * owner.d_book.bits_per_codeword()),
      llrs(priors.size())
{
}

/// Detects one tier, into `own` and into its part of `llrs`.
void canceller::take_turn(size_t tier,
                          const observation& input,
                          const std::vector<estimate>& estimates,
                          workspace& own,
                          float* llrs) const
{
    const size_t length = d_book.resources() * d_options.antennas;
    const size_t all_bits = d_book.bits_per_block(), bits = all_bits / d_engines.size();
    for (size_t block = 0; block < input.blocks; block++) {
        isolate(tier,
                input,
                block,
                &estimates[block * d_links.size()],
                &own.samples[block * length],
                &own.gains[block * length * d_tier_users]);
        if (input.priors)
            std::copy_n(input.priors + block * all_bits + tier * bits,
                        bits,
                        &own.priors[block * bits]);
    }
    observation alone{
        input.blocks, own.samples.data(), own.gains.data(), gain_layout::per_user
    };
    alone.noise_variance = 1;
    alone.priors = input.priors ? own.priors.data() : nullptr;
    d_engines[tier]->detect(alone, own.llrs.data());
    for (size_t block = 0; block < input.blocks; block++)
        std::copy_n(&own.llrs[block * bits], bits, llrs + block * all_bits + tier * bits);
}

std::vector<size_t> canceller::order() const
{
    std::vector<size_t> turns;
    for (int pass = 0; pass < d_options.passes; pass++)
        turns.insert(turns.end(), d_strongest_first.begin(), d_strongest_first.end());
    return turns;
}

/// The estimates of some blocks, from all users' LLRs, or from nothing if that is null.
std::vector<canceller::estimate> canceller::estimated(const float* known,
                                                      size_t blocks) const
{
    const size_t all_bits = d_book.bits_per_block(), bits = all_bits / d_engines.size();
    std::vector<estimate> estimates;
    for (size_t block = 0; block < blocks; block++) {
        estimates.insert(estimates.end(), d_blind.begin(), d_blind.end());
        for (size_t tier = 0; known && tier < d_engines.size(); tier++)
            believe(tier,
                    known + block * all_bits + tier * bits,
                    false,
                    &estimates[block * d_links.size()]);
    }
    return estimates;
}

void canceller::detect_tier(const observation& input,
                            size_t tier,
                            const float* known,
                            float* llrs) const
{
    workspace own(*this, input.blocks);
    take_turn(tier, input, estimated(known, input.blocks), own, llrs);
}

void canceller::detect(const observation& input, float* llrs) const
{
    const size_t bits = d_book.bits_per_block() / d_engines.size();
    const std::vector<size_t> turns = order();
    std::vector<estimate> estimates = estimated(input.priors, input.blocks);
    workspace own(*this, input.blocks);
    for (size_t turn = 0; turn < turns.size(); turn++) {
        take_turn(turns[turn], input, estimates, own, llrs);
        for (size_t block = 0; turn + 1 < turns.size() && block < input.blocks; block++) {
            float* found = &own.llrs[block * bits];
            std::transform(
                found, found + bits, &own.priors[block * bits], found, std::plus<>());
            believe(turns[turn],
                    found,
                    d_options.cancellation == cancellation::hard,
                    &estimates[block * d_links.size()]);
        }
    }
}

} // namespace gr::scma
