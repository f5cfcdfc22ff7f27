// SPDX-License-Identifier: GPL-3.0-or-later

// What each virtual radio can do, and how it fails. The figures are from the sources
// named beside each model. The DC offsets are only plausible, since no driver states one.

#pragma once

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

struct path {
    std::vector<std::string> antennas; // none if the radio lacks this direction
    SoapySDR::Range gains;             // dB
    long buffer = 0;                   // samples, which move only as a whole buffer
    long buffers = 0;                  // in the driver's queue
    long in_flight = 0;                // buffers between that queue and the antenna
};

struct model {
    path transmit, receive;
    SoapySDR::Range stated_frequencies, frequencies;
    bad_tune on_bad_tune = bad_tune::throws;
    double first_frequency = 100e6;
    SoapySDR::RangeList rates;
    int bits = 12;
    bool has_agc = false, starts_with_agc = false, has_dc_removal = false;
    bool overflow_empties_queue = false;
    std::complex<float> dc_offset; // of full scale
};

// SoapyHackRF: SoapyHackRF.hpp, HackRF_Settings.cpp and HackRF_Streaming.cpp. libhackrf
// keeps four USB transfers in flight.
inline model hackrf()
{
    model m;
    m.transmit = { { "TX/RX" }, { 0, 61, 1 }, 131072, 15, 4 };
    m.receive = { { "TX/RX" }, { 0, 116, 1 }, 131072, 15 };
    m.stated_frequencies = { 0, 7.25e9 };
    m.frequencies = { 1e6, 7.25e9 };
    m.on_bad_tune = bad_tune::echoed;
    for (int megasamples = 1; megasamples <= 20; megasamples++)
        m.rates.emplace_back(megasamples * 1e6, megasamples * 1e6);
    m.bits = 8;
    m.dc_offset = { 0.03f, -0.02f };
    return m;
}

// SoapyRTLSDR with an R820T tuner: SoapyRTLSDR.hpp, Settings.cpp and Streaming.cpp.
inline model rtlsdr()
{
    model m;
    m.receive = { { "RX" }, { 0, 49.6 }, 131072, 15 };
    m.stated_frequencies = m.frequencies = { 24e6, 1764e6 };
    m.rates = { { 225001, 300000 }, { 900001, 3.2e6 } };
    m.bits = 8;
    m.has_agc = m.overflow_empties_queue = true;
    m.dc_offset = { 0.004f, 0.004f };
    return m;
}

// SoapyPlutoSDR: PlutoSDR_Settings.cpp and PlutoSDR_Streaming.cpp, which state an
// AD9364's range, and never look at the result of a write. The stock AD9363 tunes less
// far. libiio queues four buffers, and the receiving ones have the size that they get at
// 2 MS/s.
inline model plutosdr()
{
    model m;
    m.transmit = { { "A" }, { 0, 89, 1 }, 4096, 4 };
    m.receive = { { "A_BALANCED" }, { 0, 73, 1 }, 65536, 4 };
    m.stated_frequencies = { 70e6, 6e9 };
    m.frequencies = { 325e6, 3.8e9 };
    m.on_bad_tune = bad_tune::ignored;
    m.first_frequency = 2.45e9;
    m.rates = { { 25e6 / 384, 61.44e6 } };
    m.has_agc = true;
    m.dc_offset = { 0.001f, 0.001f };
    return m;
}

// LimeSuite: SoapyLMS7/Settings.cpp, lms7_device.cpp, and Streamer.cpp, whose FIFO holds
// 4 Mi samples in packets of 1020.
inline model lime()
{
    model m;
    m.transmit = { { "NONE", "BAND1", "BAND2" }, { -12, 64, 1 }, 1020, 4112 };
    m.receive = { { "NONE", "LNAH", "LNAL", "LNAW" }, { -12, 61, 1 }, 1020, 4112 };
    m.stated_frequencies = { 0, 3.8e9 };
    m.frequencies = { 100e3, 3.8e9 };
    m.rates = { { 100e3, 61.44e6 } };
    m.has_dc_removal = true;
    m.dc_offset = { -0.01f, 0.015f };
    return m;
}

// SoapyBladeRF: bladeRF_Settings.cpp and bladeRF_Streaming.cpp, with libbladeRF's ranges
// for a bladeRF 2.0 between 1.3 and 4 GHz. Its AGC is on until it is turned off.
inline model bladerf()
{
    model m;
    m.transmit = { { "TX" }, { -23.75, 66, 1 }, 4096, 32 };
    m.receive = { { "RX" }, { -4, 71, 1 }, 4096, 32 };
    m.stated_frequencies = m.frequencies = { 70e6, 6e9 };
    m.rates = { { 520834, 61.44e6 } };
    m.has_agc = m.starts_with_agc = true;
    m.dc_offset = { 0.002f, -0.001f };
    return m;
}

// No real radio: it takes any setting, and has short buffers in a deep queue.
inline model ideal()
{
    model m;
    m.transmit = { { "TX" }, { -100, 100 }, 256, 4096 };
    m.receive = { { "RX" }, { -100, 100 }, 256, 4096 };
    m.stated_frequencies = m.frequencies = { 0, 1e11 };
    m.rates = { { 1e3, 1e9 } };
    m.bits = 16;
    return m;
}

inline const std::map<std::string, model> models = {
    { "hackrf", hackrf() }, { "rtlsdr", rtlsdr() },   { "plutosdr", plutosdr() },
    { "lime", lime() },     { "bladerf", bladerf() }, { "ideal", ideal() },
};

} // namespace gr::scma::virtual_radio
