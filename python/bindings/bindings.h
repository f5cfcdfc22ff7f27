// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_transmitter(py::module_& module);
void bind_channel(py::module_& module);
void bind_detector(py::module_& module);
void bind_tally(py::module_& module);
void bind_coding(py::module_& module);
void bind_turbo(py::module_& module);
void bind_ldpc(py::module_& module);
void bind_grid(py::module_& module);
void bind_radio(py::module_& module);
