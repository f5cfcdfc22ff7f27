// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Python checks and explains shapes. Here only lengths are checked, so that no call can
// run past the end of an array.

#include "bindings.h"
#include <gnuradio/scma/detector.h>
#include <pybind11/numpy.h>

/// An unaligned or strided array is copied.
template <class T>
using array = py::array_t<T,
                          py::array::c_style | py::array::forcecast |
                              py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

template <class T>
const T* rows(const array<T>& values, size_t blocks, size_t length)
{
    if (size_t(values.size()) != blocks * length)
        throw std::invalid_argument(
            "an array's length doesn't match the number of blocks");
    return values.data();
}

template <class T>
const T* rows(const std::optional<array<T>>& values, size_t blocks, size_t length)
{
    return values ? rows(*values, blocks, length) : nullptr;
}

template <class T>
array<T> empty(size_t blocks, size_t length)
{
    return array<T>({ blocks, length });
}

template <class Work>
void without_gil(Work work)
{
    py::gil_scoped_release released;
    work();
}

/// Calls work(first, count) over `total` things without the GIL, and heeds Ctrl-C
/// between.
template <class Work>
void in_steps(size_t total, size_t step, Work work)
{
    size_t first = 0;
    do {
        without_gil([&] { work(first, std::min(step, total - first)); });
        if (PyErr_CheckSignals())
            throw py::error_already_set();
    } while ((first += step) < total);
}

/// Samples, a common noise variance, one for each block, gains, their layout, and priors.
using observed = std::tuple<array<gr_complex>,
                            float,
                            std::optional<array<float>>,
                            std::optional<array<gr_complex>>,
                            gr::scma::gain_layout,
                            std::optional<array<float>>>;

inline gr::scma::observation observe(const gr::scma::soft_detector& engine,
                                     const observed& given)
{
    const auto& [samples, noise_variance, noise_variances, gains, layout, priors] = given;
    const size_t blocks = py::len(samples);
    return { blocks,
             rows(samples, blocks, engine.samples_length()),
             rows(gains, blocks, engine.gains_length(layout)),
             layout,
             rows(noise_variances, blocks, 1),
             noise_variance,
             rows(priors, blocks, engine.llrs_length()) };
}
