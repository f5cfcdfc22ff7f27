// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/decoder.h>

#include <algorithm>

namespace gr::scma {
namespace {

std::vector<size_t> input_sizes(const detector& engine, const decoder_ports& ports)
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

size_t output_size(const detector& engine, const decoder_ports& ports)
{
    const bool hard = ports.output == decoder_output::bits;
    return engine.llrs_length() * (hard ? sizeof(uint8_t) : sizeof(float));
}

void decide(const float* llrs,
            const float* priors,
            size_t count,
            uint8_t* __restrict bits)
{
    for (size_t i = 0; i < count; i++)
        bits[i] = llrs[i] + (priors ? priors[i] : 0) < 0;
}

} // namespace

decoder::decoder(std::shared_ptr<detector> engine, const decoder_ports& ports)
    : vector_block(
          "scma_decoder", input_sizes(*engine, ports), { output_size(*engine, ports) }),
      d_detector(std::move(engine)),
      d_ports(ports)
{
    if (ports.noise_variance)
        set_noise_variance(*ports.noise_variance);
}

void decoder::set_noise_variance(float noise_variance)
{
    require(d_ports.noise_variance.has_value(),
            "this decoder reads its noise variance from an input");
    require_noise_variance(noise_variance);
    d_noise_variance = noise_variance;
}

observation decoder::observe(size_t blocks, const gr_vector_const_void_star& in) const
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

int decoder::work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    // A bounded call lets the flowgraph stop promptly however large the tables are.
    const size_t blocks = std::min<size_t>(items, d_detector->batch_blocks());
    const size_t count = blocks * d_detector->llrs_length();
    const observation input = observe(blocks, in);
    if (d_ports.output == decoder_output::bits) {
        d_llrs.resize(std::max(count, d_llrs.size()));
        d_detector->detect(input, d_llrs.data());
        decide(d_llrs.data(), input.priors, count, static_cast<uint8_t*>(out[0]));
    } else {
        float* llrs = static_cast<float*>(out[0]);
        d_detector->detect(input, llrs);
        if (d_ports.output == decoder_output::soft_bits)
            std::transform(llrs, llrs + count, llrs, std::negate<>());
    }
    forward_tags(blocks);
    return blocks;
}

} // namespace gr::scma
