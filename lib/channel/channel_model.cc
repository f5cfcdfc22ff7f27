// SPDX-License-Identifier: GPL-3.0-or-later

#include "channel/fades.h"
#include "channel/tapped_delay_line.h"
#include "require.h"
#include "simd/faded_sum.h"
#include "simd/random.h"
#include <gnuradio/scma/channel_model.h>

#include <algorithm>

namespace gr::scma {
namespace {

void check_fading(const channel_options& options)
{
    const fading kind = options.kind;
    const bool is_random = kind != fading::none && kind != fading::fixed;
    require(options.coherence > 0, "gains must last at least one block");
    require(is_random || (!options.flat && options.coherence == 1),
            "only Rayleigh channels, and the others that fade, have fading modes");
    require(options.polarizations == 1 || !is_random || kind == fading::rayleigh,
            "polarized gains are fixed or Rayleigh");
    require(options.line_of_sight >= 0 && options.line_of_sight <= 1,
            "the line of sight's share of the power must be from 0 to 1");
    require(options.line_of_sight == 0 || kind == fading::rician || kind == fading::tdl,
            "only Rician and TDL channels have a line of sight");
    require(options.nakagami_m >= 0.5 && std::isfinite(options.nakagami_m),
            "Nakagami's m must be finite and at least 0.5, not ",
            options.nakagami_m);
    if (kind != fading::tdl)
        return;
    const size_t cells = options.tdl.places * options.resources;
    const size_t responses = options.tdl.responses.size();
    require(cells > 0 && responses > 0 && responses % cells == 0,
            "each tap needs a response for each place and resource");
    require(options.tdl.doppler >= 0 && std::isfinite(options.tdl.doppler),
            "the Doppler shift must be finite and not negative");
    require(!options.flat, "a TDL channel is flat only with a delay spread of 0");
}

} // namespace

channel_model::channel_model(channel_options options) : d_options(std::move(options))
{
    require(d_options.resources > 0 && d_options.transmitters > 0 &&
                d_options.antennas > 0,
            "a channel needs a transmitter, a resource and an antenna");
    require(d_options.polarizations == 1 ||
                (d_options.polarizations == 2 && d_options.antennas == 2 &&
                 d_options.kind != fading::none),
            "two polarizations need two antennas, and gains");
    check_fading(d_options);
    require(d_options.cross_variance >= 0 && std::isfinite(d_options.cross_variance),
            "the cross-polar variance must be finite and not negative");
    require(d_options.estimation_error >= 0 && std::isfinite(d_options.estimation_error),
            "the estimation error is a variance, so finite and not negative, not ",
            d_options.estimation_error);
    if (d_options.kind == fading::none) {
        require(d_options.transmitters == 1, "AWGN takes a superimposed signal");
        require(d_options.estimation_error == 0,
                "AWGN has no gains to estimate: leave the estimation error at 0");
    }
    require(d_options.gains.size() ==
                (d_options.kind == fading::fixed ? gains_length() : 0),
            "only fixed fading takes gains, one for each transmitter and resource");
    const auto& used = d_options.used_gains;
    require(used.empty() || (used.size() == gains_length() &&
                             *std::max_element(used.begin(), used.end()) <= 1),
            "the used gains are a 1 or a 0 for each gain of a block");
    for (gr_complex gain : d_options.gains)
        require(std::isfinite(std::norm(gain)), "the gains must be finite");
}

channel_model channel_model::reseeded(uint64_t seed) const
{
    channel_model other = *this;
    other.d_options.seed = seed;
    return other;
}

channel_model channel_model::thinned(std::vector<uint8_t> used) const
{
    channel_options options = d_options;
    options.used_gains = std::move(used);
    return channel_model(std::move(options));
}

void channel_model::draw_gains(gr_complex* gains,
                               uint64_t first_block,
                               size_t blocks) const
{
    const size_t length = gains_length();
    if (d_options.kind == fading::fixed) {
        for (size_t block = 0; block < blocks; block++)
            std::copy_n(d_options.gains.data(), length, gains + block * length);
        return;
    }
    if (!d_options.flat && d_options.coherence == 1) {
        draw_fades(d_options, first_block, blocks, gains);
    } else {
        const size_t matrix = d_options.antennas * d_options.polarizations;
        const size_t repeats = d_options.flat ? d_options.resources : 1;
        const size_t fresh = length / repeats;
        const uint64_t first = first_block / d_options.coherence;
        const uint64_t last = (first_block + blocks - 1) / d_options.coherence;
        std::vector<gr_complex> drawn((last - first + 1) * fresh);
        draw_fades(d_options, first, last - first + 1, drawn.data());
        gr_complex* out = gains;
        for (uint64_t block = first_block; block < first_block + blocks; block++) {
            const gr_complex* own = &drawn[(block / d_options.coherence - first) * fresh];
            for (size_t start = 0; start < fresh; start += matrix)
                for (size_t repeat = 0; repeat < repeats; repeat++)
                    for (size_t i = 0; i < matrix; i++)
                        *out++ = own[start + i];
        }
    }
    if (d_options.polarizations == 2) {
        const float direct =
            d_options.equal_energy ? 1 / std::sqrt(1 + d_options.cross_variance) : 1;
        const float leak = direct * std::sqrt(d_options.cross_variance);
        for (size_t matrix = 0; matrix < blocks * length; matrix += 4) {
            gains[matrix] *= direct;
            gains[matrix + 1] *= leak;
            gains[matrix + 2] *= leak;
            gains[matrix + 3] *= direct;
        }
    }
}

/// Without `gains`, every antenna gets what was sent.
void channel_model::combine(const gr_complex* gains,
                            const gr_complex* sent,
                            gr_complex* received,
                            size_t blocks) const
{
    const size_t antennas = d_options.antennas, inputs = d_options.polarizations;
    if (!gains) {
        for (size_t i = 0; i < blocks * input_length(); i++)
            std::fill_n(received + i * antennas, antennas, sent[i]);
        return;
    }
    if (antennas == 1)
        return simd::faded_sum(
            gains, d_options.transmitters, d_options.resources, sent, received, blocks);
    std::fill_n(received, blocks * output_length(), 0);
    for (size_t block = 0; block < blocks; block++, received += output_length())
        for (int transmitter = 0; transmitter < d_options.transmitters; transmitter++)
            for (int k = 0; k < d_options.resources; k++, sent += inputs)
                for (size_t antenna = 0; antenna < antennas; antenna++)
                    for (size_t input = 0; input < inputs; input++)
                        received[k * antennas + antenna] += *gains++ * sent[input];
}

void channel_model::apply(const gr_complex* sent,
                          gr_complex* received,
                          gr_complex* gains,
                          double noise_variance,
                          uint64_t first_block,
                          size_t blocks) const
{
    require_noise_variance(noise_variance);
    const auto perturb = [&](simd::stream stream,
                             size_t length,
                             double variance,
                             const gr_complex* mean,
                             gr_complex* out) {
        simd::draw_gaussian({ d_options.seed, stream },
                            first_block * length,
                            blocks * length,
                            variance,
                            mean,
                            out);
    };
    if (d_options.kind == fading::none) {
        if (d_options.antennas > 1) {
            combine(nullptr, sent, received, blocks);
            sent = received;
        }
        return perturb(
            simd::stream::noise, output_length(), noise_variance, sent, received);
    }

    // Short runs keep the gains in the first-level cache between drawing and use.
    // 32 blocks fill the generator's widest draw.
    const size_t length = gains_length();
    const size_t run = 32 * std::max<size_t>(1, 48 / length);
    std::vector<gr_complex> unreported(gains ? 0 : run * length);
    std::optional<tapped_delay_line> delay_line;
    if (d_options.kind == fading::tdl)
        delay_line.emplace(d_options);
    for (size_t done = 0; done < blocks; done += run) {
        const size_t count = std::min(run, blocks - done);
        gr_complex* drawn = gains ? gains + done * length : unreported.data();
        if (delay_line)
            delay_line->draw(drawn, first_block + done, count);
        else
            draw_gains(drawn, first_block + done, count);
        combine(drawn,
                sent + done * input_length(),
                received + done * output_length(),
                count);
    }
    perturb(simd::stream::noise, output_length(), noise_variance, received, received);
    if (gains && d_options.estimation_error > 0)
        perturb(
            simd::stream::estimation, length, d_options.estimation_error, gains, gains);
}

} // namespace gr::scma
