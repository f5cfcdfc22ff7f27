// SPDX-License-Identifier: GPL-3.0-or-later

// The plain classes. Python checks and explains shapes; here only lengths are checked,
// so that no call can run past the end of an array.

#include "bindings.h"
#include <gnuradio/scma/channel_model.h>
#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/error_tally.h>
#include <gnuradio/scma/instruction_sets.h>
#include <gnuradio/scma/transmitter.h>
#include <pybind11/numpy.h>

using namespace gr::scma;

namespace {

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
const T* rows(const array<T>& values, size_t blocks, size_t length)
{
    if (size_t(values.size()) != blocks * length)
        throw std::invalid_argument(
            "an array's length doesn't match the number of blocks");
    return values.data();
}

template <class T>
const T* rows(const std::optional<array<T>>& values, size_t blocks, size_t length)
{
    return values ? rows(*values, blocks, length) : nullptr;
}

template <class T>
array<T> empty(size_t blocks, size_t length)
{
    return array<T>({ blocks, length });
}

template <class Work>
void without_gil(Work work)
{
    py::gil_scoped_release released;
    work();
}

array<float> detect(const detector& self,
                    const array<gr_complex>& samples,
                    float noise_variance,
                    const std::optional<array<float>>& noise_variances,
                    const std::optional<array<gr_complex>>& gains,
                    gain_layout layout,
                    const std::optional<array<float>>& priors)
{
    const size_t blocks = py::len(samples), step = self.batch_blocks();
    observation input{ 0,
                       rows(samples, blocks, self.samples_length()),
                       rows(gains, blocks, self.gains_length(layout)),
                       layout,
                       rows(noise_variances, blocks, 1),
                       noise_variance,
                       rows(priors, blocks, self.llrs_length()) };
    auto result = empty<float>(blocks, self.llrs_length());
    float* llrs = result.mutable_data();
    const auto skip = [&](auto*& pointer, size_t length) {
        if (pointer)
            pointer += input.blocks * length;
    };
    size_t left = blocks;
    do {
        input.blocks = std::min(step, left);
        without_gil([&] { self.detect(input, llrs); });
        if (PyErr_CheckSignals())
            throw py::error_already_set();
        skip(input.samples, self.samples_length());
        skip(input.gains, self.gains_length(layout));
        skip(input.noise_variances, 1);
        skip(input.priors, self.llrs_length());
        skip(llrs, self.llrs_length());
    } while (left -= input.blocks);
    return result;
}

void bind_transmitter(py::module_& module)
{
    py::class_<codebook>(module, "Codebook")
        .def(py::init([](const array<gr_complex>& words) {
            return codebook(words.shape(0),
                            words.shape(1),
                            words.shape(2),
                            { words.data(), words.data() + words.size() });
        }));

    module.def("random_bits", [](uint64_t seed, uint64_t first, size_t count) {
        array<uint8_t> bits(count);
        uint8_t* out = bits.mutable_data();
        without_gil([&] { random_bits(seed, first, count, out); });
        return bits;
    });

    py::class_<codeword_mapper>(module, "CodewordMapper")
        .def(py::init<const codebook&, std::vector<int>>())
        .def_property_readonly("users", &codeword_mapper::users)
        .def("map", [](const codeword_mapper& self, const array<uint8_t>& bits) {
            const size_t blocks = py::len(bits);
            const auto* in = rows(bits, blocks, self.users() * self.bits_per_codeword());
            auto codewords = empty<gr_complex>(blocks, self.users() * self.resources());
            auto* out = codewords.mutable_data();
            without_gil([&] { self.map(in, out, blocks); });
            return codewords;
        });

    py::class_<superposer>(module, "Superposer")
        .def(py::init<int, const std::vector<float>&>())
        .def("add", [](const superposer& self, const array<gr_complex>& codewords) {
            const size_t blocks = py::len(codewords);
            const auto* in = rows(codewords, blocks, self.users() * self.resources());
            auto sum = empty<gr_complex>(blocks, self.resources());
            auto* out = sum.mutable_data();
            without_gil([&] { self.add(in, out, blocks); });
            return sum;
        });
}

void bind_channel(py::module_& module)
{
    py::enum_<fading>(module, "Fading")
        .value("none", fading::none)
        .value("fixed", fading::fixed)
        .value("rayleigh", fading::rayleigh);

    py::class_<channel_model>(module, "ChannelModel")
        .def(py::init([](int resources,
                         int transmitters,
                         fading kind,
                         std::vector<gr_complex> gains,
                         double estimation_error,
                         uint64_t seed) {
            return channel_model({ resources,
                                   transmitters,
                                   kind,
                                   std::move(gains),
                                   estimation_error,
                                   seed });
        }))
        .def("apply",
             [](const channel_model& self,
                const array<gr_complex>& sent,
                double noise_variance,
                uint64_t first_block) {
                 const size_t blocks = py::len(sent);
                 const auto* in = rows(sent, blocks, self.input_length());
                 auto received = empty<gr_complex>(blocks, self.output_length());
                 auto gains = empty<gr_complex>(blocks, self.gains_length());
                 auto *y = received.mutable_data(), *h = gains.mutable_data();
                 without_gil(
                     [&] { self.apply(in, y, h, noise_variance, first_block, blocks); });
                 return py::make_tuple(received, gains);
             });
}

void bind_detector(py::module_& module)
{
    py::enum_<algorithm>(module, "Algorithm")
        .value("mpa", algorithm::mpa)
        .value("max_log", algorithm::max_log);
    py::enum_<schedule>(module, "Schedule")
        .value("flooding", schedule::flooding)
        .value("serial", schedule::serial);
    py::enum_<gain_layout>(module, "GainLayout")
        .value("none", gain_layout::none)
        .value("per_resource", gain_layout::per_resource)
        .value("per_user", gain_layout::per_user);

    py::class_<detector, std::shared_ptr<detector>>(module, "Detector")
        .def(py::init([](const codebook& book,
                         algorithm kind,
                         int iterations,
                         schedule order,
                         bool early_stopping) {
            return std::make_shared<detector>(
                book, detector_options{ kind, iterations, order, early_stopping });
        }))
        .def_property_readonly("hypotheses", &detector::hypotheses)
        .def("detect", &detect);

    module.def("instruction_sets", &instruction_sets);
    module.def("use_instruction_set", &use_instruction_set);
}

void bind_tally(py::module_& module)
{
    py::class_<error_counts>(module, "ErrorCounts")
        .def_readonly("blocks", &error_counts::blocks)
        .def_readonly("bit_errors", &error_counts::bit_errors)
        .def_readonly("symbol_errors", &error_counts::symbol_errors)
        .def_readonly("squared_errors", &error_counts::squared_errors);

    py::class_<error_tally>(module, "ErrorTally")
        .def(py::init<int, int, size_t>())
        .def("add",
             [](error_tally& self,
                const array<uint8_t>& sent,
                const array<uint8_t>& decoded) {
                 const size_t blocks = py::len(sent);
                 self.add(rows(sent, blocks, self.block_length()),
                          rows(decoded, blocks, self.block_length()),
                          blocks,
                          nullptr);
                 return self.counts();
             });
}

} // namespace

void bind_calls(py::module_& module)
{
    bind_transmitter(module);
    bind_channel(module);
    bind_detector(module);
    bind_tally(module);
}
