// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/channel_model.h>
#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/error_tally.h>
#include <gnuradio/scma/instruction_sets.h>
#include <gnuradio/scma/transmitter.h>

using namespace gr::scma;

namespace {

array<float> detect(const detector& self, const observed& given)
{
    const observation input = observe(self, given);
    auto result = empty<float>(input.blocks, self.llrs_length());
    float* llrs = result.mutable_data();
    in_steps(input.blocks, self.batch_blocks(), [&](size_t first, size_t count) {
        self.detect(self.part(input, first, count), llrs + first * self.llrs_length());
    });
    return result;
}

template <class In, class Out>
void bind_conversion(py::module_& module,
                     const char* name,
                     void (*convert)(const In*, Out*, size_t, stokes_mapping),
                     size_t from,
                     size_t to)
{
    module.def(name, [=](const array<In>& vectors, stokes_mapping mapping) {
        const size_t count = py::len(vectors);
        const In* in = rows(vectors, count, from);
        auto converted = empty<Out>(count, to);
        Out* out = converted.mutable_data();
        without_gil([&] { convert(in, out, count, mapping); });
        return converted;
    });
}

void bind_transmitter(py::module_& module)
{
    py::class_<codebook>(module, "Codebook").def(py::init([](const array<float>& words) {
        return codebook(words.shape(0),
                        words.shape(1),
                        words.shape(2),
                        words.shape(3),
                        { words.data(), words.data() + words.size() });
    }));

    py::enum_<stokes_mapping>(module, "StokesMapping")
        .value("root", stokes_mapping::root)
        .value("printed", stokes_mapping::printed);
    bind_conversion(module, "to_jones", to_jones, 3, 2);
    bind_conversion(module, "to_stokes", to_stokes, 2, 3);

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
            auto codewords = empty<float>(blocks, self.users() * self.length());
            auto* out = codewords.mutable_data();
            without_gil([&] { self.map(in, out, blocks); });
            return codewords;
        });

    py::class_<superposer>(module, "Superposer")
        .def(py::init<int, const std::vector<float>&>())
        .def("add", [](const superposer& self, const array<float>& codewords) {
            const size_t blocks = py::len(codewords);
            const auto* in = rows(codewords, blocks, self.users() * self.length());
            auto sum = empty<float>(blocks, self.length());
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

    py::class_<channel_options>(module, "ChannelOptions")
        .def(py::init<int,
                      int,
                      int,
                      int,
                      fading,
                      bool,
                      uint64_t,
                      double,
                      std::vector<gr_complex>,
                      double,
                      uint64_t>());
    py::class_<channel_model>(module, "ChannelModel")
        .def(py::init<channel_options>())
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
        .value("max_log", algorithm::max_log)
        .value("epa", algorithm::epa)
        .value("ml", algorithm::ml);
    py::enum_<cancellation>(module, "Cancellation")
        .value("hard", cancellation::hard)
        .value("soft", cancellation::soft);
    py::enum_<schedule>(module, "Schedule")
        .value("flooding", schedule::flooding)
        .value("serial", schedule::serial);
    py::enum_<gain_layout>(module, "GainLayout")
        .value("none", gain_layout::none)
        .value("per_resource", gain_layout::per_resource)
        .value("per_user", gain_layout::per_user);

    py::class_<detector_options>(module, "DetectorOptions")
        .def(py::init<algorithm,
                      int,
                      schedule,
                      bool,
                      int,
                      stokes_mapping,
                      int,
                      cancellation,
                      int>());
    py::class_<detector, std::shared_ptr<detector>>(module, "Detector")
        .def(py::init<const codebook&, detector_options>())
        .def_property_readonly("cost", &detector::cost)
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
        .def_readonly("frame_errors", &error_counts::frame_errors)
        .def_readonly("squared_errors", &error_counts::squared_errors);

    py::class_<error_tally>(module, "ErrorTally")
        .def(py::init<int, int, size_t, uint64_t>())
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
