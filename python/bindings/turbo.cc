// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/scma/turbo_code.h>

using namespace gr::scma;

void bind_turbo(py::module_& module)
{
    py::class_<lte_turbo, word_code>(module, "LteTurbo")
        .def(py::init<int>())
        .def("interleaver", &lte_turbo::interleaver);
    py::class_<turbo_options>(module, "TurboOptions")
        .def(py::init<int, double, bool, int, bool, bool, bool>());
    py::class_<turbo_code, frame_code, std::shared_ptr<turbo_code>>(module, "TurboCode")
        .def(py::init<int, int, turbo_options>());
}
