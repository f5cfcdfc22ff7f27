// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid.h"
#include <gnuradio/scma/radio/excision.h>
#include <gnuradio/scma/radio/ofdm.h>
#include <gnuradio/scma/radio/samples.h>
#include <gnuradio/scma/radio/word_receiver.h>

namespace {

namespace radio = gr::scma::radio;
using gr::scma::resource_grid;
/// With `noconvert`, it is never a copy.
using writable = py::array_t<gr_complex, py::array::c_style>;

radio::stretch stretch_of(const complexes& given)
{
    const size_t channels = py::len(given), count = given.shape(1);
    return { rows(given, channels, count), channels, count };
}

void bind_samples(py::module_& module)
{
    module.def(
        "copy_usable",
        [](const complexes& in, writable out) {
            const gr_complex* given = rows(in, 1, out.size());
            gr_complex* copies = out.mutable_data();
            const size_t count = out.size();
            const py::gil_scoped_release released;
            return radio::copy_usable(given, count, copies);
        },
        py::arg(),
        py::arg().noconvert());
    module.def("shifted",
               [](const complexes& in, double cycles, double gain, uint64_t first) {
                   const size_t count = in.size();
                   complexes result(count);
                   gr_complex* out = result.mutable_data();
                   without_gil(
                       [&] { radio::shift(in.data(), count, cycles, gain, first, out); });
                   return result;
               });
    py::class_<radio::interpolator>(module, "Interpolator")
        .def(py::init([](const array<float>& taps) {
            const size_t count = py::len(taps), length = taps.shape(1);
            return radio::interpolator(rows(taps, count, length), count - 1, length);
        }))
        .def("at",
             [](const radio::interpolator& self,
                const complexes& in,
                const array<double>& times) {
                 const size_t held = in.size(), count = times.size();
                 complexes result(count);
                 gr_complex* out = result.mutable_data();
                 without_gil([&] { self.at(in.data(), held, times.data(), count, out); });
                 return result;
             });
}

void bind_ofdm(py::module_& module)
{
    module.def("timing_metric",
               [](const complexes& in, size_t hop, size_t period, size_t window) {
                   const radio::stretch input = stretch_of(in);
                   std::vector<double> metric;
                   size_t strong_hops = 0;
                   without_gil([&] {
                       metric =
                           radio::timing_metric(input, hop, period, window, &strong_hops);
                   });
                   return py::make_tuple(shaped(metric, { metric.size() }), strong_hops);
               });
    module.def(
        "notch_peaks",
        [](writable spectrum, size_t subcarrier, double kept_ratio) {
            const size_t channels = spectrum.shape(0), bins = spectrum.shape(1);
            gr_complex* values = spectrum.mutable_data();
            without_gil([&] {
                radio::notch_peaks(values, channels, bins, subcarrier, kept_ratio);
            });
        },
        py::arg().noconvert(),
        py::arg(),
        py::arg());
    py::class_<radio::ofdm_transform>(module, "OfdmTransform")
        .def(py::init<resource_grid, size_t, std::vector<gr_complex>>())
        .def("best_match",
             [](const radio::ofdm_transform& self, const complexes& in, int reach) {
                 const resource_grid& grid = self.grid();
                 const gr_complex* spectrum = rows(in, grid.antennas, grid.fft_size);
                 radio::preamble_match best;
                 without_gil([&] { best = self.best_match(spectrum, reach); });
                 best.profile.resize(grid.ports() * grid.fft_size); // NaNs match nowhere
                 const auto profile =
                     shaped(best.profile, { grid.ports(), grid.fft_size });
                 return py::make_tuple(best.offset, best.excess, profile);
             })
        .def("cells",
             [](const radio::ofdm_transform& self, const complexes& in, double offset) {
                 const resource_grid& grid = self.grid();
                 const gr_complex* body = rows(
                     in, grid.antennas, grid.symbols * (self.prefix() + grid.fft_size));
                 complexes cells({ grid.antennas, grid.symbols, grid.places() });
                 gr_complex* out = cells.mutable_data();
                 without_gil([&] { self.cells(body, offset, out); });
                 return cells;
             })
        .def("glance",
             [](const radio::ofdm_transform& self, const complexes& in, size_t step) {
                 const radio::stretch input = stretch_of(in);
                 array<double> powers(self.grid().fft_size);
                 double *out = powers.mutable_data(), periods;
                 without_gil([&] { periods = self.glance(input, step, out); });
                 return py::make_tuple(powers, periods);
             });
}

/// Takes each frame and its active users, and gives its bits, points and words.
py::list
receive_words(const radio::word_receiver& self,
              const std::vector<std::pair<measured, std::vector<size_t>>>& frames)
{
    const resource_grid& grid = self.reader().grid();
    std::vector<array<uint8_t>> bits;
    std::vector<complexes> points;
    std::vector<radio::frame_job> jobs;
    for (const auto& [frame, senders] : frames) {
        std::vector<bool> active(self.users());
        for (const size_t user : senders)
            active.at(user) = true;
        bits.push_back(empty<uint8_t>(self.users(), self.word_bits()));
        points.emplace_back(grid.blocks());
        jobs.push_back({ frame_of(grid, frame),
                         std::move(active),
                         bits.back().mutable_data(),
                         points.back().mutable_data() });
    }
    without_gil([&] { self.receive(jobs); });
    py::list results;
    for (size_t n = 0; n < jobs.size(); n++) {
        py::dict words;
        for (size_t user = 0; user < self.users(); user++)
            if (const auto& word = jobs[n].words[user])
                words[py::int_(user)] = py::bytes(*word);
        results.append(py::make_tuple(bits[n], points[n], words));
    }
    return results;
}

void bind_words(py::module_& module)
{
    py::class_<radio::word_receiver>(module, "WordReceiver")
        .def(py::init<gr::scma::block_reader,
                      std::shared_ptr<gr::scma::soft_detector>,
                      std::shared_ptr<gr::scma::frame_code>,
                      int,
                      gr::scma::crc,
                      size_t,
                      size_t>())
        .def_property_readonly("batch_frames", &radio::word_receiver::batch_frames)
        .def("receive", &receive_words);
}

} // namespace

void bind_radio(py::module_& module)
{
    bind_samples(module);
    bind_ofdm(module);
    bind_words(module);
}
