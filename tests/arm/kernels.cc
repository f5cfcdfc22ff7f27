// SPDX-License-Identifier: GPL-3.0-or-later

// Calls one kernel: `kernels JOB INSTRUCTION_SET`. Each argument and each result is a
// file of raw values in the current folder, named after it. Without arguments, it lists
// the instruction sets.

#include "simd/samples.h"
#include <gnuradio/scma/algorithms.h>
#include <gnuradio/scma/channel_model.h>
#include <gnuradio/scma/instruction_sets.h>
#include <gnuradio/scma/ldpc_code.h>
#include <gnuradio/scma/transmitter.h>
#include <gnuradio/scma/turbo_code.h>

#include <fstream>
#include <iostream>
#include <map>

using namespace gr::scma;

namespace {

/// Empty for an argument that was not given.
template <class T>
std::vector<T> read(const char* name)
{
    std::ifstream file(name, std::ios::binary | std::ios::ate);
    std::vector<T> values(file ? file.tellg() / sizeof(T) : 0);
    file.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(T));
    return values;
}

double number(const char* name, double otherwise = 0)
{
    const auto values = read<double>(name);
    return values.empty() ? otherwise : values[0];
}

template <class T>
const T* or_null(const std::vector<T>& values)
{
    return values.empty() ? nullptr : values.data();
}

template <class T>
void write(const char* name, const std::vector<T>& values)
{
    std::ofstream(name, std::ios::binary)
        .write(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
}

codebook read_codebook()
{
    const auto shape = read<int32_t>("shape");
    return { shape.at(0), shape.at(1), shape.at(2), shape.at(3), read<float>("points") };
}

void detect()
{
    detector_options options;
    options.algorithm = algorithm(number("algorithm"));
    options.iterations = number("iterations", options.iterations);
    options.schedule = number("serial") ? schedule::serial : schedule::flooding;
    options.early_stopping = number("early_stopping");
    options.antennas = number("antennas", 1);
    options.tiers = number("tiers", 1);
    const detector kernel(read_codebook(), options);

    const auto y = read<gr_complex>("y"), gains = read<gr_complex>("gains");
    const auto n0 = read<float>("n0"), priors = read<float>("priors");
    observation input;
    input.blocks = n0.size();
    input.samples = y.data();
    input.gains = or_null(gains);
    input.layout = gain_layout(number("layout"));
    input.noise_variances = n0.data();
    input.priors = or_null(priors);
    std::vector<float> llrs(input.blocks * kernel.llrs_length());
    kernel.detect(input, llrs.data());
    write("llrs", llrs);
}

void decode(const framed_code& code)
{
    const auto llrs = read<float>("llrs");
    const size_t frames = llrs.size() / code.coded_length();
    std::vector<float> information(frames * code.information_length());
    std::vector<float> extrinsic(llrs.size());
    code.decode(llrs.data(), information.data(), extrinsic.data(), frames);
    write("information", information);
    write("extrinsic", extrinsic);
    write("sources", code.sources());
}

void turbo()
{
    turbo_options options;
    options.frame_bits = number("frame_bits");
    options.rate = number("rate");
    options.iterations = number("iterations");
    options.log_map = number("log_map");
    options.early_stopping = number("early_stopping");
    decode(turbo_code(1, 1, options));
}

void ldpc()
{
    ldpc_graph graph;
    graph.rows = number("rows");
    graph.columns = number("columns");
    graph.lifting = number("lifting");
    graph.edges = read<ldpc_graph::edge>("edges");
    graph.sent = read<uint32_t>("sent");
    ldpc_options options;
    options.rate = number("rate");
    options.iterations = number("iterations");
    options.min_sum = number("min_sum");
    options.early_stopping = number("early_stopping");
    const auto word = std::make_shared<ldpc_word>(graph, number("frame_bits"));
    decode(ldpc_code(1, 1, word, options));
}

void transmit()
{
    const codebook book = read_codebook();
    const codeword_mapper mapper(book);
    const size_t blocks = number("blocks"), block_bits = book.bits_per_block();
    std::vector<uint8_t> bits(blocks * block_bits);
    const uint64_t first = uint64_t(number("first_block")) * block_bits;
    random_bits(number("seed"), first, bits.size(), bits.data());
    std::vector<float> sum(blocks * mapper.length()), words(sum.size() * book.users());
    mapper.map(bits.data(), words.data(), blocks);
    superposer(mapper.length(), read<float>("powers"))
        .add(words.data(), sum.data(), blocks);
    write("bits", bits);
    write("sum", sum);
}

void channel()
{
    channel_options options;
    options.resources = number("resources");
    options.transmitters = number("transmitters", 1);
    options.antennas = number("antennas", 1);
    options.kind = fading(number("fading"));
    options.coherence = number("coherence", 1);
    options.seed = number("seed");
    options.line_of_sight = number("line_of_sight");
    options.nakagami_m = number("nakagami_m", 1);
    options.tdl.places = number("places", 1);
    options.tdl.responses = read<gr_complex>("responses");
    options.tdl.doppler = number("doppler");
    options.used_gains = read<uint8_t>("used_gains");
    const channel_model model(options);

    const auto sent = read<gr_complex>("sent");
    const size_t blocks = sent.size() / model.input_length();
    std::vector<gr_complex> y(blocks * model.output_length());
    std::vector<gr_complex> gains(blocks * model.gains_length());
    model.apply(
        sent.data(), y.data(), gains.data(), number("n0"), number("first_block"), blocks);
    write("y", y);
    write("gains", gains);
}

simd::runs runs_of(const std::vector<gr_complex>& samples)
{
    const auto shape = read<uint32_t>("runs");
    return { samples.data(), shape.at(0), shape.at(1), shape.at(2) };
}

void sum_runs()
{
    const auto samples = read<gr_complex>("samples");
    const simd::runs input = runs_of(samples);
    std::vector<simd::run_sums> sums(input.count);
    simd::sum_runs(input, read<gr_complex>("origin").at(0), number("lag"), sums.data());
    write("sums", sums);
}

void transform_runs()
{
    const auto samples = read<gr_complex>("samples"), taper = read<gr_complex>("taper");
    const auto origins = read<gr_complex>("origins");
    const auto twiddles = read<gr_complex>("twiddles");
    const auto bins = read<int>("bins");
    const simd::runs input = runs_of(samples);
    std::vector<gr_complex> spectra(input.count * bins.size());
    simd::transform_runs(
        input,
        { origins.data(), taper.data(), twiddles.data(), bins.data(), bins.size() },
        spectra.data());
    write("spectra", spectra);
}

void interpolate()
{
    const auto taps = read<float>("taps");
    const auto real = read<float>("real"), imag = read<float>("imag");
    const auto times = read<double>("times");
    const size_t phases = number("phases");
    std::vector<gr_complex> samples(times.size());
    simd::interpolate({ taps.data(), phases, taps.size() / (phases + 1) },
                      real.data(),
                      imag.data(),
                      times.data(),
                      times.size(),
                      samples.data());
    write("samples", samples);
}

} // namespace

int main(int count, char** arguments)
{
    if (count < 3) {
        for (const std::string& name : instruction_sets())
            std::cout << name << '\n';
        return 0;
    }
    const std::map<std::string, void (*)()> jobs{
        { "detect", detect },
        { "turbo", turbo },
        { "ldpc", ldpc },
        { "transmit", transmit },
        { "channel", channel },
        { "sum_runs", sum_runs },
        { "transform_runs", transform_runs },
        { "interpolate", interpolate },
    };
    use_instruction_set(arguments[2]);
    jobs.at(arguments[1])();
}
