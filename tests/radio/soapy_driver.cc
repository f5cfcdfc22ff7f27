// SPDX-License-Identifier: GPL-3.0-or-later

// A SoapySDR device whose air is a file: driver=scmatest,path=FILE. It writes its
// settings to FILE.log.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <chrono>
#include <fstream>
#include <thread>

namespace {

class file_radio : public SoapySDR::Device
{
public:
    explicit file_radio(const std::string& path) : d_path(path), d_log(path + ".log") {}

    size_t getNumChannels(int) const override { return 1; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 1e3, 1e8 } };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    void setSampleRate(int, size_t, double value) override
    {
        d_log << "rate " << value << std::endl;
    }
    void setGain(int, size_t, double value) override
    {
        d_log << "gain " << value << std::endl;
    }
    void setFrequency(int, size_t, double value, const SoapySDR::Kwargs&) override
    {
        d_log << "freq " << value << std::endl;
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_file.open(d_path,
                    std::ios::binary |
                        (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    void closeStream(SoapySDR::Stream*) override { d_file.close(); }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long) override
    {
        d_file.write(static_cast<const char*>(buffers[0]), 8 * count);
        return count;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int&,
                   long long&,
                   long) override
    {
        if (const int read =
                d_file.read(static_cast<char*>(buffers[0]), 8 * count).gcount() / 8)
            return read;
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        return SOAPY_SDR_TIMEOUT;
    }

private:
    std::string d_path;
    std::ofstream d_log;
    std::fstream d_file;
};

const SoapySDR::Registry registry(
    "scmatest",
    [](const SoapySDR::Kwargs& arguments) {
        return arguments.count("path") ? SoapySDR::KwargsList{ arguments }
                                       : SoapySDR::KwargsList{};
    },
    [](const SoapySDR::Kwargs& arguments) -> SoapySDR::Device* {
        return new file_radio(arguments.at("path"));
    },
    SOAPY_SDR_ABI_VERSION);

} // namespace
