// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    // Registers gr::sync_block, which the blocks derive from.
    py::module_::import("gnuradio.gr");
    module.attr("version") = SCMA_VERSION;
    bind_calls(module);
    bind_turbo(module);
    bind_blocks(module);
}
