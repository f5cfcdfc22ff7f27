// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::scma {

using complex = std::complex<double>;

constexpr double two_pi = 6.283185307179586;

/// Added to a divisor that silence would make zero.
constexpr double tiny = 1e-30;

/// The operator also looks for NaNs, which keeps a loop from being vectorised.
template <class Real>
std::complex<Real> times(std::complex<Real> a, std::complex<Real> b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

/// exp(2 pi j cycles)
inline complex turn(double cycles)
{
    return std::polar(1.0, two_pi * (cycles - std::floor(cycles)));
}

/// Writes scale exp(2 pi j cycles n), for n below `count`.
inline void
write_tone(double cycles, double scale, size_t count, std::complex<float>* out)
{
    const complex step = turn(cycles);
    complex value = scale;
    for (size_t n = 0; n < count; n++, value = times(value, step))
        out[n] = std::complex<float>(value);
}

} // namespace gr::scma
