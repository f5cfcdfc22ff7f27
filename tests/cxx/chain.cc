// SPDX-License-Identifier: GPL-3.0-or-later

// One QPSK user through the C++ blocks, against the closed form, and then through the
// turbo code with each detector.

#include <gnuradio/scma/bit_source.h>
#include <gnuradio/scma/channel.h>
#include <gnuradio/scma/decoder.h>
#include <gnuradio/scma/encoder.h>
#include <gnuradio/scma/error_counter.h>
#include <gnuradio/scma/turbo_blocks.h>
#include <gnuradio/top_block.h>

#include <cmath>
#include <iostream>

using namespace gr::scma;
using gnuradio::make_block_sptr;

const codebook qpsk(1, 1, 4, { { 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 } });
constexpr float noise_variance = 0.4f;

double ber(int bits, uint64_t items, std::vector<gr::block_sptr> stages)
{
    const auto source = make_block_sptr<bit_source>(bits, 1, items);
    const auto counter = make_block_sptr<error_counter>(error_tally(1, bits));
    const auto flowgraph = gr::make_top_block("chain");
    gr::block_sptr last = source;
    for (const auto& stage : stages)
        flowgraph->connect(std::exchange(last, stage), 0, stage, 0);
    flowgraph->connect(source, 0, counter, 0);
    flowgraph->connect(last, 0, counter, 1);
    flowgraph->run();
    const error_counts counts = counter->counts();
    return counts.blocks == items ? double(counts.bit_errors[0]) / (bits * items) : 1;
}

int main()
{
    const auto mapper = [] { return make_block_sptr<encoder>(codeword_mapper(qpsk)); };
    const auto air = [] {
        return make_block_sptr<channel>(channel_model({}), noise_variance);
    };
    const decoder_ports ports{ gain_layout::none, noise_variance };
    const double expected = std::erfc(std::sqrt(1 / noise_variance)) / 2;
    int failures = 0;
    for (algorithm kind : { algorithm::mpa,
                            algorithm::max_log,
                            algorithm::max_log_16,
                            algorithm::epa,
                            algorithm::ml }) {
        const auto engine = std::make_shared<detector>(qpsk, detector_options{ kind });
        const turbo_code code(1, 2);
        const double plain =
            ber(2, 200'001, { mapper(), air(), make_block_sptr<decoder>(engine, ports) });
        const double coded = ber(1,
                                 19 * 1024,
                                 { make_block_sptr<turbo_encoder>(code),
                                   mapper(),
                                   air(),
                                   make_block_sptr<turbo_receiver>(
                                       iterative_receiver(engine, code, 2), ports) });
        std::cout << "BER " << plain << " of " << expected << ", coded " << coded << "\n";
        // 5,000 errors have a deviation of 1.4%.
        failures += std::abs(plain / expected - 1) > 4 * 0.014 || coded > 0;
    }
    return failures;
}
