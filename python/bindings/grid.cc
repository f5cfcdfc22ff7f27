// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid.h"
#include <gnuradio/scma/channel_estimator.h>

using namespace gr::scma;

namespace {

py::tuple steady(const channel_estimator& self,
                 const complexes& seen,
                 const std::optional<array<float>>& weights)
{
    const resource_grid& grid = self.grid();
    const size_t ports = grid.ports(), width = self.width();
    const gr_complex* pilots = rows(seen, ports * grid.groups() * grid.antennas, width);
    const float* factors = rows(weights, ports, width);
    steady_channel found;
    without_gil([&] { found = self.steady(pilots, factors); });
    const py::tuple estimate =
        py::make_tuple(shaped(found.responses, { ports, grid.antennas, grid.places() }),
                       shaped(found.common_phase, { ports, grid.symbols }),
                       found.slip,
                       found.noise_variance,
                       found.coherence,
                       array<bool>(shaped(found.active, { ports })),
                       shaped(found.delay_profile, { grid.delays.size() }));
    return py::make_tuple(estimate, shaped(found.errors, { ports, width }), found.motion);
}

complexes mode_taps(const channel_estimator& self,
                    const complexes& in_modes,
                    const std::optional<array<float>>& weights,
                    const array<double>& shares,
                    double noise_variance)
{
    const resource_grid& grid = self.grid();
    const size_t modes = in_modes.shape(0), ports = grid.ports();
    const gr_complex* pilots =
        rows(in_modes, modes * ports * grid.antennas, self.width());
    const float* factors = rows(weights, ports, self.width());
    const double* powers = rows(shares, modes, ports);
    std::vector<gr_complex> taps;
    without_gil(
        [&] { taps = self.mode_taps(pilots, factors, powers, modes, noise_variance); });
    return shaped(taps, { modes, ports, grid.antennas, grid.delays.size() });
}

void bind_estimator(py::module_& module)
{
    module.attr("least_noise") = least_noise;
    module.attr("active_range") = active_range;
    py::class_<channel_estimator>(module, "ChannelEstimator")
        .def(py::init<resource_grid, bool>())
        .def("steady", &steady)
        .def("mode_taps", &mode_taps)
        .def("respond", [](const channel_estimator& self, const complexes& taps) {
            const size_t count = py::len(taps);
            const gr_complex* in = rows(taps, count, self.grid().delays.size());
            auto responses = empty<gr_complex>(count, self.grid().places());
            gr_complex* out = responses.mutable_data();
            without_gil([&] { self.respond(in, count, out); });
            return responses;
        });
}

} // namespace

void bind_grid(py::module_& module)
{
    py::class_<resource_grid>(module, "ResourceGrid")
        .def(py::init<size_t,
                      size_t,
                      size_t,
                      size_t,
                      std::vector<int>,
                      std::vector<int>,
                      std::vector<std::vector<size_t>>,
                      std::vector<std::vector<size_t>>,
                      int,
                      std::vector<size_t>,
                      std::vector<gr_complex>,
                      std::vector<size_t>,
                      float>());
    bind_estimator(module);
    py::class_<block_reader>(module, "BlockReader")
        .def(py::init<resource_grid, gain_layout>())
        .def("read", [](const block_reader& self, const measured& given) {
            complexes y(self.samples_length()), gains(self.gains_length());
            self.read(
                frame_of(self.grid(), given), y.mutable_data(), gains.mutable_data());
            return py::make_tuple(y, gains);
        });
}
