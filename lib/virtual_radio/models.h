// SPDX-License-Identifier: GPL-3.0-or-later

// What each virtual radio can do, and how it fails. The figures are from the sources
// named beside each model. The DC offsets are only plausible, since no driver states one.
// So are the slopes of the RTL-SDR's and the LimeSDR's filters.

#pragma once

#include "gains.h"

#include <SoapySDR/Types.hpp>

#include <complex>
#include <map>
#include <string>
#include <vector>

namespace gr::scma::virtual_radio {

// What a driver does with a frequency that its tuner can't reach.
enum class bad_tune {
    throws,
    ignored, // it stays where it was, and says so if asked
    echoed,  // it stays where it was, and reports the frequency that was asked for
};

// A bandwidth is the width of the whole passband, in Hz, on both sides of the carrier.
struct filter_model {
    SoapySDR::Range bandwidths = { 0, 1e9 }; // a request is clamped to these
    std::vector<double> steps;               // if any, it is then rounded up to one
    double first_bandwidth = 0;              // 0 is no filter
    // If not 0, the filter follows the sample rate, as this share of it rounded down to a
    // step. The driver then ignores a request for 0 Hz, and echoes any other.
    double share_of_rate = 0;
    // The corner is this many times half the bandwidth, which the chip takes to be at
    // least `least_half`.
    double corner = 1, least_half = 0;
    int order = 5;
};

struct path {
    std::vector<std::string> antennas; // none if the radio lacks this direction
    long buffer = 0;                   // samples, which move only as a whole buffer
    long buffers = 0;                  // in the driver's queue
    long in_flight = 0;                // buffers between that queue and the antenna
    SoapySDR::Range stated_frequencies, frequencies;
    std::map<std::string, stage> stages;
    gain_plan (*plan)(double request) = nullptr; // for a path of several stages
    // From each frequency up, a lowest gain that takes the place of the stages' own.
    std::map<double, double> lowest_gains;
    filter_model filter;
};

struct model {
    path transmit, receive;
    bad_tune on_bad_tune = bad_tune::throws;
    double first_frequency = 100e6;
    SoapySDR::RangeList rates;
    int bits = 12;
    bool has_agc = false, starts_with_agc = false, has_dc_removal = false;
    bool echoes_gain = false; // it reports the request, whatever the stages took
    bool reports_overflow = true, overflow_empties_queue = false;
    // What a filter that follows the rate reports, until it is asked for a bandwidth.
    double (*unset_bandwidth)(double rate) = [](double) { return 0.0; };
    bool rate_resets_filter = false; // even one that was asked for a bandwidth
    std::complex<float> dc_offset;   // of full scale

    void tunes(const SoapySDR::Range& stated, const SoapySDR::Range& real)
    {
        transmit.stated_frequencies = receive.stated_frequencies = stated;
        transmit.frequencies = receive.frequencies = real;
    }
};

// SoapyHackRF: SoapyHackRF.hpp, HackRF_Settings.cpp and HackRF_Streaming.cpp. libhackrf
// keeps four USB transfers in flight, rounds the gains down, and sets the filter with
// each rate. The filter's shape fits the HackRF manual's "Sampling Rate and Baseband
// Filters".
inline model hackrf()
{
    model m;
    m.transmit = { { "TX/RX" }, 131072, 15, 4 };
    m.receive = { { "TX/RX" }, 131072, 15 };
    m.tunes({ 0, 7.25e9 }, { 1e6, 7.25e9 });
    m.on_bad_tune = bad_tune::echoed;
    for (int megasamples = 1; megasamples <= 20; megasamples++)
        m.rates.emplace_back(megasamples * 1e6, megasamples * 1e6);

    const stage amplifier = { { 0, 14, 14 }, hackrf_amplifier_gain };
    m.transmit.stages = { { "AMP", amplifier },
                          { "VGA", { { 0, 47, 1 }, rounded_down<1> } } };
    m.receive.stages = { { "AMP", amplifier },
                         { "LNA", { { 0, 40, 8 }, rounded_down<8>, 16 } },
                         { "VGA", { { 0, 62, 2 }, rounded_down<2>, 16 } } };
    m.transmit.plan = hackrf_transmit_plan;
    m.receive.plan = hackrf_receive_plan;
    m.echoes_gain = true;

    filter_model& filter = m.receive.filter;
    filter.bandwidths = { 1.75e6, 28e6 };
    filter.steps = { 1.75e6, 2.5e6, 3.5e6, 5e6,  5.5e6, 6e6,  7e6,  8e6,
                     9e6,    10e6,  12e6,  14e6, 15e6,  20e6, 24e6, 28e6 };
    filter.share_of_rate = 0.75;
    filter.corner = 1.09;
    m.transmit.filter = filter;
    m.rate_resets_filter = true;

    m.bits = 8;
    m.dc_offset = { 0.03f, -0.02f };
    return m;
}

// SoapyRTLSDR with an R820T tuner: SoapyRTLSDR.hpp, Settings.cpp and Streaming.cpp. The
// tuner's filter is at least as wide as it is asked to be.
inline model rtlsdr()
{
    model m;
    m.receive = { { "RX" }, 131072, 15 };
    m.tunes({ 24e6, 1764e6 }, { 24e6, 1764e6 });
    m.rates = { { 225001, 300000 }, { 900001, 3.2e6 } };
    m.receive.stages = { { "TUNER", { { 0, 49.6 }, r820t_gain } } };
    m.receive.filter.bandwidths = { 350e3, 8e6 };
    m.receive.filter.share_of_rate = 1;
    m.unset_bandwidth = [](double rate) { return rate; };
    m.bits = 8;
    m.has_agc = m.echoes_gain = m.overflow_empties_queue = true;
    m.dc_offset = { 0.004f, 0.004f };
    return m;
}

// The third-order filters of an AD936x, as Analog Devices' ad9361.c tunes them. The chip
// starts at 18 MHz, whatever the rate.
inline void add_ad936x_filters(model& m, double widest)
{
    for (filter_model* filter : { &m.transmit.filter, &m.receive.filter }) {
        filter->bandwidths = { 200e3, widest };
        filter->first_bandwidth = 18e6;
        filter->order = 3;
    }
    m.transmit.filter.corner = 1.6;
    m.transmit.filter.least_half = 625e3;
    m.receive.filter.corner = 1.4;
    m.receive.filter.least_half = 200e3;
}

// SoapyPlutoSDR: PlutoSDR_Settings.cpp and PlutoSDR_Streaming.cpp, which state an
// AD9364's range, and never look at the result of a write. The stock AD9363 tunes less
// far. libiio queues four buffers, and the receiving ones have the size that they get at
// 2 MS/s.
inline model plutosdr()
{
    model m;
    m.transmit = { { "A" }, 4096, 4 };
    m.receive = { { "A_BALANCED" }, 65536, 4 };
    m.tunes({ 70e6, 6e9 }, { 325e6, 3.8e9 });
    m.on_bad_tune = bad_tune::ignored;
    m.first_frequency = 2.45e9;
    m.rates = { { 25e6 / 384, 61.44e6 } };
    m.transmit.stages = { { "PGA", { { 0, 89 }, rounded_down<1> } } };
    m.receive.stages = { { "PGA", { { 0, 73 }, rounded_down<1> } } };
    add_ad936x_filters(m, 20e6);
    m.has_agc = true;
    m.reports_overflow = false;
    m.dc_offset = { 0.001f, 0.001f };
    return m;
}

// LimeSuite: SoapyLMS7/Settings.cpp, lms7_device.cpp, and Streamer.cpp, whose FIFO holds
// 4 Mi samples in packets of 1020. One stage stands for all of a path's.
inline model lime()
{
    model m;
    m.transmit = { { "NONE", "BAND1", "BAND2" }, 1020, 4112 };
    m.receive = { { "NONE", "LNAH", "LNAL", "LNAW" }, 1020, 4112 };
    m.tunes({ 0, 3.8e9 }, { 100e3, 3.8e9 });
    m.rates = { { 100e3, 61.44e6 } };
    m.transmit.stages = { { "PAD", { { -12, 64 }, rounded_down<1> } } };
    m.receive.stages = { { "PGA", { { -12, 61 }, rounded_down<1> } } };
    m.transmit.filter.bandwidths = { 5e6, 130e6 };
    m.receive.filter.bandwidths = { 1.4001e6, 130e6 };
    m.transmit.filter.share_of_rate = m.receive.filter.share_of_rate = 1;
    m.unset_bandwidth = [](double) { return -1.0; };
    m.has_dc_removal = true;
    m.reports_overflow = false;
    m.dc_offset = { -0.01f, 0.015f };
    return m;
}

// SoapyBladeRF: bladeRF_Settings.cpp and bladeRF_Streaming.cpp, with the overall ranges
// of a bladeRF 2.0 from bladerf2_common.h. Its AGC is on until it is turned off.
inline model bladerf()
{
    model m;
    m.transmit = { { "TX" }, 4096, 32 };
    m.receive = { { "RX" }, 4096, 32 };
    m.tunes({ 70e6, 6e9 }, { 70e6, 6e9 });
    m.transmit.stated_frequencies = m.transmit.frequencies = { 47e6, 6e9 };
    m.rates = { { 520834, 61.44e6 } };
    m.transmit.stages = { { "dsa", { { -23.75, 66 }, rounded } } };
    m.receive.stages = { { "full", { { -16, 60 }, rounded } } };
    m.receive.lowest_gains = { { 1.3e9, -15 }, { 4e9, -12 } };
    add_ad936x_filters(m, 56e6);
    m.has_agc = m.starts_with_agc = true;
    m.dc_offset = { 0.002f, -0.001f };
    return m;
}

// No real radio: it takes any setting, and has short buffers in a deep queue. It has no
// filter until it is asked for one.
inline model ideal()
{
    model m;
    m.transmit = { { "TX" }, 256, 4096 };
    m.receive = { { "RX" }, 256, 4096 };
    m.tunes({ 0, 1e11 }, { 0, 1e11 });
    m.rates = { { 1e3, 1e9 } };
    m.transmit.stages = m.receive.stages = { { "ALL", { { -100, 100 }, exactly } } };
    m.bits = 16;
    return m;
}

inline const std::map<std::string, model> models = {
    { "hackrf", hackrf() }, { "rtlsdr", rtlsdr() },   { "plutosdr", plutosdr() },
    { "lime", lime() },     { "bladerf", bladerf() }, { "ideal", ideal() },
};

} // namespace gr::scma::virtual_radio
