// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/transmitter.h>

using namespace gr::scma;

namespace {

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

} // namespace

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
        .value("printed", stokes_mapping::printed)
        .value("direct", stokes_mapping::direct);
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
