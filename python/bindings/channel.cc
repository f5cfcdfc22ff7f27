// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/channel_model.h>

using namespace gr::scma;

void bind_channel(py::module_& module)
{
    py::enum_<fading>(module, "Fading")
        .value("none", fading::none)
        .value("fixed", fading::fixed)
        .value("rayleigh", fading::rayleigh)
        .value("rician", fading::rician)
        .value("nakagami", fading::nakagami)
        .value("tdl", fading::tdl);

    py::class_<tdl_options>(module, "TdlOptions")
        .def(py::init<>())
        .def_readwrite("places", &tdl_options::places)
        .def_readwrite("responses", &tdl_options::responses)
        .def_readwrite("doppler", &tdl_options::doppler);

    py::class_<channel_options>(module, "ChannelOptions")
        .def(py::init<>())
        .def_readwrite("resources", &channel_options::resources)
        .def_readwrite("transmitters", &channel_options::transmitters)
        .def_readwrite("antennas", &channel_options::antennas)
        .def_readwrite("polarizations", &channel_options::polarizations)
        .def_readwrite("kind", &channel_options::kind)
        .def_readwrite("flat", &channel_options::flat)
        .def_readwrite("coherence", &channel_options::coherence)
        .def_readwrite("cross_variance", &channel_options::cross_variance)
        .def_readwrite("gains", &channel_options::gains)
        .def_readwrite("estimation_error", &channel_options::estimation_error)
        .def_readwrite("seed", &channel_options::seed)
        .def_readwrite("equal_energy", &channel_options::equal_energy)
        .def_readwrite("line_of_sight", &channel_options::line_of_sight)
        .def_readwrite("nakagami_m", &channel_options::nakagami_m)
        .def_readwrite("tdl", &channel_options::tdl);

    py::class_<channel_model>(module, "ChannelModel")
        .def(py::init<channel_options>())
        .def("reseeded", &channel_model::reseeded)
        .def("thinned", &channel_model::thinned)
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
