// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include <gnuradio/scma/decoder.h>

#include <algorithm>

namespace gr::scma {
namespace {

/// LLRs that are only wanted for their signs stay in the second-level cache.
constexpr size_t blocks_in_cache = 2048;

void decide(const float* llrs,
            const float* priors,
            size_t count,
            uint8_t* __restrict bits)
{
    for (size_t i = 0; i < count; i++)
        bits[i] = llrs[i] + (priors ? priors[i] : 0) < 0;
}

} // namespace

decoder::decoder(std::shared_ptr<soft_detector> engine, const decoder_ports& ports)
    : vector_block("scma_decoder",
                   sizes(*engine, ports),
                   { value_size(ports.output) * engine->llrs_length() }),
      observation_inputs(ports),
      d_detector(std::move(engine))
{
}

void decoder::set_detector(std::shared_ptr<soft_detector> engine)
{
    require_same_ports(*engine, *std::atomic_load(&d_detector));
    std::atomic_store(&d_detector, engine);
}

int decoder::work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out)
try {
    items = apply_changes(*this, items);
    const auto engine = std::atomic_load(&d_detector);
    // A bounded call lets the flowgraph stop promptly however large the tables are.
    const size_t blocks = std::min<size_t>(items, engine->batch_blocks());
    const size_t count = blocks * engine->llrs_length();
    const observation input = observe(blocks, in);
    if (d_ports.output == decoder_output::bits) {
        const size_t width = engine->llrs_length();
        const size_t run = std::min(blocks, blocks_in_cache);
        d_llrs.resize(std::max(run * width, d_llrs.size()));
        auto* bits = static_cast<uint8_t*>(out[0]);
        for (size_t first = 0; first < blocks; first += run) {
            const observation part =
                engine->part(input, first, std::min(run, blocks - first));
            engine->detect(part, d_llrs.data());
            decide(d_llrs.data(), part.priors, part.blocks * width, bits + first * width);
        }
    } else {
        float* llrs = static_cast<float*>(out[0]);
        engine->detect(input, llrs);
        if (d_ports.output == decoder_output::soft_bits)
            std::transform(llrs, llrs + count, llrs, std::negate<>());
    }
    forward_tags(blocks);
    return blocks;
} catch (const std::exception& error) {
    return give_up(*d_logger, error);
}

} // namespace gr::scma
