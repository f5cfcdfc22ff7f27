// SPDX-License-Identifier: GPL-3.0-or-later

// The SoapySDR driver `virtual`. docs/virtual-radios.md lists its arguments.

#include "air.h"
#include "front_end.h"
#include "models.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <sstream>
#include <thread>

namespace gr::scma::virtual_radio {

namespace {

constexpr auto poll_interval = std::chrono::milliseconds(2);
constexpr float agc_level = 0.25f; // the RMS that an AGC aims for

float amplitude(double db) { return std::pow(10.0, db / 20); }

bool contains(const SoapySDR::Range& range, double value)
{
    return range.minimum() <= value && value <= range.maximum();
}

template <typename Condition>
bool wait_for(long timeout_us, Condition is_met)
{
    for (const double end = now() + 1e-6 * timeout_us; !is_met();) {
        if (now() >= end)
            return false;
        std::this_thread::sleep_for(poll_interval);
    }
    return true;
}

struct options {
    explicit options(const SoapySDR::Kwargs& arguments)
    {
        const std::map<std::string, double*> numbers = {
            { "ppm", &ppm },       { "drift", &drift },
            { "loss", &loss },     { "echo_delay", &echo_delay },
            { "noise", &noise },   { "echo_loss", &echo_loss },
            { "seed", &seed },     { "patient", &patient },
            { "replay", &replay },
        };
        for (const auto& [key, text] : arguments) {
            if (numbers.count(key)) {
                std::istringstream stream(text);
                stream.imbue(std::locale::classic());
                if (!(stream >> *numbers.at(key)) || !stream.eof())
                    throw std::invalid_argument(key + " must be a number, not " + text);
            } else if (key == "model") {
                model_name = text;
            } else if (key == "air") {
                air = text;
            } else if (key != "driver") {
                throw std::invalid_argument("a virtual radio has no argument " + key);
            }
        }
        if (!models.count(model_name)) {
            std::string names;
            for (const auto& each : models)
                names += " " + each.first;
            throw std::invalid_argument("model must be one of:" + names);
        }
        if (air.empty())
            throw std::invalid_argument("name the folder that the radios share, as air=");
        if (std::abs(ppm) > 1000 || std::abs(drift) > 10)
            throw std::invalid_argument("ppm must be within 1000, and drift within 10");
        if (echo_delay < 0 || echo_delay > 1)
            throw std::invalid_argument("echo_delay must be from 0 to 1 second");
    }

    std::string model_name = "ideal";
    std::filesystem::path air;
    double ppm = 0, drift = 0;
    double loss = 30, noise = -75;
    double echo_delay = 0, echo_loss = 6;
    double seed = 1, patient = 0, replay = 0;
};

class device : public SoapySDR::Device
{
public:
    explicit device(const SoapySDR::Kwargs& arguments)
        : d_options(arguments),
          d_model(models.at(d_options.model_name)),
          d_full_scale(1 << (d_model.bits - 1)),
          d_front_ends{ { d_model, d_model.transmit }, { d_model, d_model.receive } },
          d_agc(d_model.starts_with_agc),
          d_random(int64_t(d_options.seed))
    {
        std::filesystem::create_directories(d_options.air);
        for (auto& side : d_settings)
            side.carrier = side.stated_carrier = d_model.first_frequency;
    }

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return d_options.model_name; }
    size_t getNumChannels(int direction) const override
    {
        return path_of(direction).antennas.empty() ? 0 : 1;
    }
    std::vector<std::string> listAntennas(int direction, size_t) const override
    {
        return path_of(direction).antennas;
    }

    bool hasDCOffsetMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX && d_model.has_dc_removal;
    }
    void setDCOffsetMode(int direction, size_t channel, bool automatic) override
    {
        d_removes_dc = automatic && hasDCOffsetMode(direction, channel);
    }
    bool getDCOffsetMode(int, size_t) const override { return d_removes_dc; }

    bool hasGainMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX && d_model.has_agc;
    }
    void setGainMode(int direction, size_t channel, bool automatic) override
    {
        if (hasGainMode(direction, channel))
            d_agc = automatic;
    }
    bool getGainMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX && d_agc;
    }

    std::vector<std::string> listGains(int direction, size_t) const override
    {
        std::vector<std::string> names;
        for (const auto& [name, each] : path_of(direction).stages)
            names.push_back(name);
        return names;
    }
    SoapySDR::Range getGainRange(int direction, size_t) const override
    {
        return d_front_ends[direction].gain_range(d_settings[direction].carrier);
    }
    SoapySDR::Range
    getGainRange(int direction, size_t, const std::string& name) const override
    {
        return path_of(direction).stages.at(name).range;
    }
    void setGain(int direction, size_t channel, double gain) override
    {
        if (!getGainMode(direction, channel))
            d_front_ends[direction].set_gain(gain);
    }
    void
    setGain(int direction, size_t channel, const std::string& name, double gain) override
    {
        if (!getGainMode(direction, channel))
            d_front_ends[direction].set_gain(name, gain);
    }
    double getGain(int direction, size_t) const override
    {
        return d_front_ends[direction].stated_gain();
    }
    double getGain(int direction, size_t, const std::string& name) const override
    {
        return d_front_ends[direction].stated_gain(name);
    }

    void setBandwidth(int direction, size_t, double bandwidth) override
    {
        d_front_ends[direction].set_bandwidth(bandwidth);
    }
    double getBandwidth(int direction, size_t) const override
    {
        return d_front_ends[direction].stated_bandwidth();
    }

    SoapySDR::RangeList getFrequencyRange(int direction, size_t) const override
    {
        return { path_of(direction).stated_frequencies };
    }
    void
    setFrequency(int direction, size_t, double carrier, const SoapySDR::Kwargs&) override
    {
        auto& side = d_settings[direction];
        if (contains(path_of(direction).frequencies, carrier))
            side.carrier = side.stated_carrier = carrier;
        else if (d_model.on_bad_tune == bad_tune::echoed)
            side.stated_carrier = carrier;
        else if (d_model.on_bad_tune == bad_tune::throws)
            throw std::runtime_error("setFrequency failed");
        if (direction == SOAPY_SDR_TX && d_transmission)
            d_transmission->retune(side.carrier);
    }
    double getFrequency(int direction, size_t) const override
    {
        return d_settings[direction].stated_carrier;
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return d_model.rates;
    }
    void setSampleRate(int direction, size_t, double rate) override
    {
        const auto has_rate = [=](const auto& range) { return contains(range, rate); };
        if (std::none_of(d_model.rates.begin(), d_model.rates.end(), has_rate))
            throw std::runtime_error("setSampleRate failed");
        d_front_ends[direction].set_rate(rate);
    }
    double getSampleRate(int direction, size_t) const override
    {
        return d_front_ends[direction].rate();
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string& format,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("a virtual radio streams only CF32");
        return reinterpret_cast<SoapySDR::Stream*>(&d_settings[direction]);
    }
    size_t getStreamMTU(SoapySDR::Stream* stream) const override
    {
        return path_of(direction_of(stream)).buffer;
    }
    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (direction_of(stream) == SOAPY_SDR_TX)
            start_transmitting();
        else
            start_receiving();
        return 0;
    }
    // As in the real drivers, whatever is still queued is lost.
    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        if (direction_of(stream) == SOAPY_SDR_RX) {
            d_antenna.reset();
        } else if (d_transmission) {
            d_transmission->cut(samples_sent());
            d_transmission.reset();
        }
        return 0;
    }
    void closeStream(SoapySDR::Stream* stream) override
    {
        deactivateStream(stream, 0, 0);
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long timeout_us) override
    {
        const path& out = d_model.transmit;
        const auto has_room = [&] {
            return d_transmission->facts().written - samples_sent() <=
                   (out.buffers + out.in_flight - 1) * out.buffer;
        };
        if (d_filling.empty() && !wait_for(timeout_us, has_room))
            return SOAPY_SDR_TIMEOUT;
        count = std::min(count, out.buffer - d_filling.size());
        const float gain = amplitude(d_front_ends[SOAPY_SDR_TX].gain() - d_options.loss);
        const auto* samples = static_cast<const sample*>(buffers[0]);
        for (size_t n = 0; n < count; n++)
            d_filling.push_back(gain *
                                sample(dac(samples[n].real()), dac(samples[n].imag())));
        if (long(d_filling.size()) == out.buffer)
            queue_buffer();
        return count;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int&,
                   long long&,
                   long timeout_us) override
    {
        const path& in = d_model.receive;
        const int64_t capacity = in.buffers * in.buffer;
        if (!d_options.patient && !d_options.replay && samples_waiting() > capacity) {
            d_read += samples_waiting() - (d_model.overflow_empties_queue ? 0 : capacity);
            if (d_model.reports_overflow)
                return SOAPY_SDR_OVERFLOW;
        }
        auto* samples = static_cast<sample*>(buffers[0]);
        d_receiver.carrier = d_settings[SOAPY_SDR_RX].carrier;
        int64_t taken = 0;
        const auto has_heard = [&] {
            taken = std::min<int64_t>(count, samples_waiting());
            std::fill_n(samples, taken, 0);
            return taken && d_antenna->hear(d_receiver, d_read, samples, taken);
        };
        if (!wait_for(timeout_us, has_heard))
            return SOAPY_SDR_TIMEOUT;
        digitise(samples, taken);
        d_read += taken;
        return taken;
    }

private:
    struct settings {
        double carrier = 0, stated_carrier = 0;
    };

    const path& path_of(int direction) const
    {
        return direction == SOAPY_SDR_TX ? d_model.transmit : d_model.receive;
    }
    int direction_of(SoapySDR::Stream* stream) const
    {
        return reinterpret_cast<settings*>(stream) - d_settings;
    }

    void start_transmitting()
    {
        header facts;
        facts.clock = { now(), d_options.ppm, d_options.drift };
        facts.rate = d_front_ends[SOAPY_SDR_TX].rate();
        facts.carrier = d_settings[SOAPY_SDR_TX].carrier;
        facts.echo_delay = d_options.echo_delay;
        facts.echo_gain = d_options.echo_delay ? amplitude(-d_options.echo_loss) : 0;
        facts.patient = d_options.patient != 0;
        d_transmission.emplace(d_options.air, facts);
        d_filling.clear();
    }

    int64_t samples_sent() const
    {
        const header& facts = d_transmission->facts();
        return facts.clock.counted_by_now() * facts.rate;
    }

    // A radio that finds its queue empty sends a whole buffer of silence. No driver says
    // so in writeStream, and gr-soapy never calls readStreamStatus, where some would.
    void queue_buffer()
    {
        const path& out = d_model.transmit;
        const int64_t written = d_transmission->facts().written;
        const int64_t soonest =
            (samples_sent() / out.buffer + std::max(out.in_flight, 1L)) * out.buffer;
        const bool has_run_dry = soonest > written && !(d_options.patient && written);
        d_front_ends[SOAPY_SDR_TX].filter(d_filling.data(), d_filling.size());
        d_transmission->write(has_run_dry ? soonest : written, d_filling);
        d_filling.clear();
    }

    // The drivers cast to integers, so a value beyond full scale wraps around.
    float dac(float value) const
    {
        const float level = std::trunc(value * (d_full_scale - 1)) / d_full_scale;
        return level - 2 * std::floor((level + 1) / 2);
    }

    void start_receiving()
    {
        d_antenna.emplace(d_options.air);
        const double start = d_options.replay ? d_antenna->earliest_start() : now();
        d_receiver.clock = { start, d_options.ppm, d_options.drift };
        d_receiver.rate = d_front_ends[SOAPY_SDR_RX].rate();
        d_read = 0;
    }

    int64_t samples_waiting() const
    {
        const int64_t taken = d_receiver.clock.counted_by_now() * d_receiver.rate;
        return taken - taken % d_model.receive.buffer - d_read;
    }

    // The filter, noise, gain, DC offset, and the converter.
    void digitise(sample* samples, int64_t count)
    {
        front_end& input = d_front_ends[SOAPY_SDR_RX];
        input.filter(samples, count);
        std::normal_distribution<float> noise(0, amplitude(d_options.noise) * M_SQRT1_2);
        double energy = 0;
        for (int64_t n = 0; n < count; n++) {
            samples[n] += sample{ noise(d_random), noise(d_random) };
            energy += std::norm(samples[n]);
        }
        const float gain = amplitude(input.gain());
        const sample dc_offset = d_removes_dc ? 0 : d_model.dc_offset;
        for (int64_t n = 0; n < count; n++) {
            const sample value = gain * samples[n] + dc_offset;
            samples[n] = { adc(value.real()), adc(value.imag()) };
        }
        // An AGC follows the samples that have passed, so the start of a frame clips.
        if (d_agc) {
            const auto range = getGainRange(SOAPY_SDR_RX, 0);
            const double wanted = 20 * std::log10(agc_level / std::sqrt(energy / count));
            input.set_gain(std::clamp(wanted, range.minimum(), range.maximum()));
        }
    }

    float adc(float value) const
    {
        const float level = std::rint(value * d_full_scale);
        return std::clamp(level, -d_full_scale, d_full_scale - 1) / d_full_scale;
    }

    const options d_options;
    const model& d_model;
    const float d_full_scale;
    settings d_settings[2];    // by direction
    front_end d_front_ends[2]; // likewise
    bool d_agc, d_removes_dc = false;

    std::optional<transmission> d_transmission;
    std::vector<sample> d_filling;

    std::optional<antenna> d_antenna;
    tuning d_receiver;
    int64_t d_read = 0;
    std::mt19937 d_random;
};

// It is found only by name, so it never stands in for a real radio by accident.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    const auto driver = arguments.find("driver");
    if (driver == arguments.end() || driver->second != "virtual")
        return {};
    return { arguments };
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    return new device(arguments);
}

const SoapySDR::Registry registry("virtual", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

} // namespace gr::scma::virtual_radio
