// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/decoder_ports.h>

namespace gr::scma {

observation_inputs::observation_inputs(const decoder_ports& ports) : d_ports(ports)
{
    if (ports.noise_variance)
        set_noise_variance(*ports.noise_variance);
}

std::vector<size_t> observation_inputs::sizes(const soft_detector& engine,
                                              const decoder_ports& ports)
{
    std::vector<size_t> sizes{ sizeof(gr_complex) * engine.samples_length() };
    if (ports.gains != gain_layout::none)
        sizes.push_back(sizeof(gr_complex) * engine.gains_length(ports.gains));
    if (!ports.noise_variance)
        sizes.push_back(sizeof(float));
    if (ports.priors)
        sizes.push_back(sizeof(float) * engine.llrs_length());
    return sizes;
}

void observation_inputs::set_noise_variance(float noise_variance)
{
    require(d_ports.noise_variance.has_value(),
            "this decoder reads its noise variance from an input");
    require_noise_variance(noise_variance);
    d_noise_variance = noise_variance;
}

void observation_inputs::require_same_ports(const soft_detector& one,
                                            const soft_detector& other) const
{
    require(sizes(one, d_ports) == sizes(other, d_ports) &&
                one.llrs_length() == other.llrs_length(),
            "a block's ports can't change their sizes");
}

observation observation_inputs::observe(size_t blocks,
                                        const gr_vector_const_void_star& in) const
{
    auto port = in.begin();
    observation input;
    input.blocks = blocks;
    input.samples = static_cast<const gr_complex*>(*port++);
    input.layout = d_ports.gains;
    if (d_ports.gains != gain_layout::none)
        input.gains = static_cast<const gr_complex*>(*port++);
    input.noise_variance = d_noise_variance;
    if (!d_ports.noise_variance)
        input.noise_variances = static_cast<const float*>(*port++);
    if (d_ports.priors)
        input.priors = static_cast<const float*>(*port++);
    return input;
}

} // namespace gr::scma
