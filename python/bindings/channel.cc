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
        .def(py::init<size_t, std::vector<gr_complex>, double>());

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
                      uint64_t,
                      bool,
                      double,
                      double,
                      tdl_options>());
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
