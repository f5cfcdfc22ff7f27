// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

/// A sample, under GNU Radio's name for it, so that the core needs none of GNU Radio's
/// headers. C++ allows a program to see both declarations, since they agree.
using gr_complex = std::complex<float>;
