// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

/// A copy for Python to keep, or nothing for a null pointer.
template <class T>
std::optional<array<T>> copied(const T* values, size_t count, size_t length)
{
    if (!values)
        return {};
    return array<T>({ count, length }, values);
}

/// A Python function that C++ holds, and may drop on one of GNU Radio's threads.
class callback
{
public:
    explicit callback(py::function function) : d_function(std::move(function)) {}
    callback(const callback&) = delete;
    callback& operator=(const callback&) = delete;

    ~callback()
    {
        if (!Py_IsInitialized()) {
            d_function.release();
            return;
        }
        const py::gil_scoped_acquire held;
        d_function = {};
    }

    /// The caller holds the GIL.
    template <class... Arguments>
    void operator()(const Arguments&... arguments) const
    {
        d_function(arguments...);
    }

    /// Copies the function's result, of `count` rows, to `out`. The caller holds the GIL.
    template <class T, class... Arguments>
    void fill(T* out, size_t count, size_t length, const Arguments&... arguments) const
    {
        const array<T> result(d_function(arguments...));
        std::copy_n(rows(result, count, length), count * length, out);
    }

private:
    py::function d_function;
};
