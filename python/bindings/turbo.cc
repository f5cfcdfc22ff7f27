// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/iterative_receiver.h>

using namespace gr::scma;

namespace {

size_t information_length(const turbo_code& code)
{
    return code.users() * code.frame_bits();
}
size_t coded_length(const turbo_code& code)
{
    return code.frame_blocks() * code.block_bits();
}

array<uint8_t> encode(const turbo_code& self, const array<uint8_t>& information)
{
    const size_t frames = py::len(information);
    const auto* in = rows(information, frames, information_length(self));
    auto coded = empty<uint8_t>(frames, coded_length(self));
    auto* out = coded.mutable_data();
    without_gil([&] { self.encode(in, out, frames); });
    return coded;
}

py::tuple decode(const turbo_code& self, const array<float>& llrs, bool feed_back)
{
    const size_t frames = py::len(llrs), length = coded_length(self);
    const auto* in = rows(llrs, frames, length);
    auto information = empty<float>(frames, information_length(self));
    auto extrinsic = empty<float>(feed_back ? frames : 0, length);
    float *out = information.mutable_data(), *back = extrinsic.mutable_data();
    in_steps(frames, self.batch_frames(), [&](size_t first, size_t count) {
        self.decode(in + first * length,
                    out + first * information_length(self),
                    feed_back ? back + first * length : nullptr,
                    count);
    });
    return py::make_tuple(information, extrinsic);
}

array<float> receive(const iterative_receiver& self, const observed& given)
{
    const observation input = observe(self.engine(), given);
    const size_t blocks = self.code().frame_blocks(),
                 length = information_length(self.code());
    auto information = empty<float>(input.blocks / blocks, length);
    float* out = information.mutable_data();
    in_steps(input.blocks,
             self.code().batch_frames() * blocks,
             [&](size_t first, size_t count) {
                 self.receive(self.engine().part(input, first, count),
                              out + first / blocks * length);
             });
    return information;
}

} // namespace

void bind_turbo(py::module_& module)
{
    py::class_<lte_turbo>(module, "LteTurbo")
        .def(py::init<int>())
        .def("interleaver", &lte_turbo::interleaver)
        .def("rate_matching", &lte_turbo::rate_matching)
        .def("encode", [](const lte_turbo& self, const array<uint8_t>& information) {
            array<uint8_t> word(self.word_bits());
            self.encode(rows(information, 1, self.information_bits()),
                        word.mutable_data());
            return word;
        });
    py::class_<turbo_options>(module, "TurboOptions")
        .def(py::init<int, double, bool, int, bool, bool>());
    py::class_<turbo_code>(module, "TurboCode")
        .def(py::init<int, int, turbo_options>())
        .def_property_readonly("frame_blocks", &turbo_code::frame_blocks)
        .def_property_readonly("batch_frames", &turbo_code::batch_frames)
        .def("encode", &encode)
        .def("decode", &decode);
    py::class_<iterative_receiver>(module, "IterativeReceiver")
        .def(py::init<std::shared_ptr<detector>, const turbo_code&, int>())
        .def("receive", &receive);
}
