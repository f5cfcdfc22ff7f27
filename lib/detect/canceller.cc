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
        d_tiers.push_back({ index, std::make_unique<detector>(own, options) });
    }
    std::stable_sort(d_tiers.begin(), d_tiers.end(), [&](const tier& a, const tier& b) {
        return energies[a.index] > energies[b.index];
    });

    for (size_t user = 0; user < size_t(book.users()); user++)
        for (size_t resource = 0; resource < size_t(book.resources()); resource++)
            if (book.occupies(user, resource))
                d_links.push_back({ user, resource, user / d_tier_users });
    d_blind.resize(d_links.size());
    const std::vector<float> unknown(book.bits_per_block());
    for (const tier& each : d_tiers)
        believe(each.index, unknown.data(), false, d_blind.data());
}

void canceller::set_iterations(int iterations)
{
    for (tier& each : d_tiers)
        each.engine->set_iterations(iterations);
}

size_t canceller::hypotheses() const
{
    size_t total = 0;
    for (const tier& each : d_tiers)
        total += each.engine->hypotheses();
    return total;
}

size_t canceller::cost() const
{
    size_t total = 0;
    for (const tier& each : d_tiers)
        total += each.engine->cost() + 64 * d_links.size() * d_options.antennas;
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

void canceller::detect(const observation& input, float* llrs) const
{
    const size_t blocks = input.blocks, links = d_links.size();
    const size_t length = d_book.resources() * d_options.antennas;
    const size_t all_bits = d_book.bits_per_block(), bits = all_bits / d_tiers.size();
    std::vector<estimate> estimates;
    std::vector<gr_complex> samples(blocks * length),
        gains(samples.size() * d_tier_users);
    std::vector<float> found(blocks * bits), priors(blocks * bits);
    for (size_t block = 0; block < blocks; block++) {
        estimates.insert(estimates.end(), d_blind.begin(), d_blind.end());
        for (size_t tier = 0; input.priors && tier < d_tiers.size(); tier++)
            believe(tier,
                    input.priors + block * all_bits + tier * bits,
                    false,
                    &estimates[block * links]);
    }
    observation alone{ blocks, samples.data(), gains.data(), gain_layout::per_user };
    alone.noise_variance = 1;
    alone.priors = input.priors ? priors.data() : nullptr;

    const size_t stages = d_options.passes * d_tiers.size();
    for (size_t stage = 0; stage < stages; stage++) {
        const auto& [tier, engine] = d_tiers[stage % d_tiers.size()];
        for (size_t block = 0; block < blocks; block++) {
            isolate(tier,
                    input,
                    block,
                    &estimates[block * links],
                    &samples[block * length],
                    &gains[block * length * d_tier_users]);
            if (input.priors)
                std::copy_n(input.priors + block * all_bits + tier * bits,
                            bits,
                            &priors[block * bits]);
        }
        engine->detect(alone, found.data());
        for (size_t block = 0; block < blocks; block++) {
            float* own = &found[block * bits];
            std::copy_n(own, bits, llrs + block * all_bits + tier * bits);
            std::transform(own, own + bits, &priors[block * bits], own, std::plus<>());
            if (stage + 1 < stages)
                believe(tier,
                        own,
                        d_options.cancellation == cancellation::hard,
                        &estimates[block * links]);
        }
    }
}

} // namespace gr::scma
