// SPDX-License-Identifier: GPL-3.0-or-later

// How each driver turns a request for gain into its amplifiers' settings. All are in dB.

#pragma once

#include <SoapySDR/Types.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

namespace gr::scma::virtual_radio {

// One amplifier.
struct stage {
    SoapySDR::Range range;
    // The gain that it takes for a request.
    double (*taken)(double request);
    double first_gain = 0;
};

// A request for each stage, by name.
using gain_plan = std::map<std::string, double>;

inline double exactly(double request) { return request; }
inline double rounded(double request) { return std::round(request); }

template <int step>
double rounded_down(double request)
{
    return step * std::trunc(request / step);
}

// SoapyRTLSDR drops the fraction, and librtlsdr's tuner_r82xx.c climbs its steps until it
// has at least that much.
inline double r820t_gain(double request)
{
    static constexpr double steps[] = { 0,    0.9,  1.4,  2.7,  3.7,  7.7,  8.7,  12.5,
                                        14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28,
                                        29.7, 32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1,
                                        43.4, 43.9, 44.5, 48,   49.6 };
    return *std::lower_bound(std::begin(steps), std::end(steps) - 1, std::trunc(request));
}

constexpr int hackrf_amplifier = 14;
inline double hackrf_amplifier_gain(double request)
{
    return request >= 1 ? hackrf_amplifier : 0;
}

// The shares that SoapyHackRF gives ignore the LNA's steps, and may pass a stage's range.
inline gain_plan hackrf_receive_plan(double request)
{
    const int amplifier = request >= 52 ? hackrf_amplifier : 0;
    const int rest = int(request) - amplifier;
    const int vga = request < 66 ? rest / 6 * 2 : rest * 40 / 62;
    return { { "AMP", amplifier }, { "LNA", rest - vga }, { "VGA", vga } };
}

inline gain_plan hackrf_transmit_plan(double request)
{
    const int amplifier = request >= 24 ? hackrf_amplifier : 0;
    return { { "AMP", amplifier }, { "VGA", int(request) - amplifier } };
}

} // namespace gr::scma::virtual_radio
