// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/uncoded_link.h>

using namespace gr::scma;

void bind_tally(py::module_& module)
{
    py::class_<error_counts>(module, "ErrorCounts")
        .def_readonly("blocks", &error_counts::blocks)
        .def_readonly("bit_errors", &error_counts::bit_errors)
        .def_readonly("symbol_errors", &error_counts::symbol_errors)
        .def_readonly("frame_errors", &error_counts::frame_errors)
        .def_readonly("squared_errors", &error_counts::squared_errors)
        .def_readonly("squared_frame_errors", &error_counts::squared_frame_errors);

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

    py::class_<uncoded_link>(module, "UncodedLink")
        .def(py::init<codebook,
                      stokes_mapping,
                      channel_model,
                      gain_layout,
                      std::shared_ptr<soft_detector>,
                      double,
                      double,
                      uint64_t>())
        .def("run",
             [](const uncoded_link& self,
                uint64_t first_block,
                uint64_t blocks,
                error_tally& tally) {
                 without_gil([&] { self.run(first_block, blocks, tally); });
                 return tally.counts();
             });
}
