// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include "short_vectors.h"
#include "simd/random.h"
#include <gnuradio/scma/channel_model.h>

#include <algorithm>

namespace gr::scma {

channel_model::channel_model(channel_options options) : d_options(std::move(options))
{
    require(d_options.resources > 0 && d_options.transmitters > 0,
            "a channel needs a transmitter and a resource");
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
    for (gr_complex gain : d_options.gains)
        require(std::isfinite(std::norm(gain)), "the gains must be finite");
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
    const simd::random_key key{ d_options.seed, simd::stream::fading };
    simd::draw_gaussian(key, first_block * length, blocks * length, 1, nullptr, gains);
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
    if (d_options.kind == fading::none)
        return perturb(
            simd::stream::noise, output_length(), noise_variance, sent, received);

    // Short runs keep the gains in the first-level cache between drawing and use.
    const size_t length = gains_length();
    const size_t run = std::max<size_t>(1, 1536 / length);
    std::vector<gr_complex> unreported(gains ? 0 : run * length);
    for (size_t done = 0; done < blocks; done += run) {
        const size_t count = std::min(run, blocks - done);
        gr_complex* drawn = gains ? gains + done * length : unreported.data();
        draw_gains(drawn, first_block + done, count);
        faded_sum(drawn,
                  d_options.transmitters,
                  d_options.resources,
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
