// SPDX-License-Identifier: GPL-3.0-or-later

// The air that virtual radios share is a folder, with a file for each transmission.
//
// A file is a `header`, and then a ring of complex floats. Sample n leaves the antenna
// when the transmitter's crystal has counted n / rate seconds. A transmitter writes its
// queue ahead of that time, and a receiver works out what it heard once the time has
// passed. So nothing has to run in the background, and radios may be in any processes.

#pragma once

#include <complex>
#include <filesystem>
#include <map>
#include <memory>
#include <vector>

namespace gr::scma::virtual_radio {

using sample = std::complex<float>;

// The true time, in seconds: the computer's monotonic clock.
double now();

// One crystal drives both a radio's sample clock and its carrier.
struct crystal {
    double start = 0; // the true time of sample 0
    double ppm = 0;
    double drift = 0; // ppm a second

    // The seconds that it has gained, `elapsed` true seconds after its start.
    double gained(double elapsed) const
    {
        return 1e-6 * elapsed * (ppm + drift * elapsed / 2);
    }
    // The inverse of elapsed + gained(elapsed).
    double elapsed(double counted) const
    {
        return counted - gained(counted - gained(counted));
    }
    double counted_by_now() const
    {
        const double since = now() - start;
        return since + gained(since);
    }
};

struct header {
    char magic[8] = { 's', 'c', 'm', 'a', 'a', 'i', 'r', '1' };
    crystal clock;
    double rate = 0, carrier = 0;
    double echo_delay = 0, echo_gain = 0; // of a second path: seconds, and an amplitude
    int64_t patient = 0;                  // if not 0, receivers wait for late samples
    int64_t written = 0;                  // samples
};

// A transmitter's end of a file, which it keeps locked for as long as it is on the air.
class transmission
{
public:
    // If nobody is on the air, this clears away the earlier transmissions.
    transmission(const std::filesystem::path& air, const header& facts);
    ~transmission();
    transmission(const transmission&) = delete;

    const header& facts() const { return d_facts; }
    void retune(double carrier);
    // Silence fills any gap before `first`.
    void write(int64_t first, const std::vector<sample>& samples);
    // Takes back whatever hasn't been sent by sample `end`.
    void cut(int64_t end);

private:
    void append(const sample* samples, int64_t count);
    void publish();

    header d_facts;
    int d_file;
};

struct tuning {
    crystal clock;
    double rate = 0, carrier = 0;
};

// The sum of all transmissions, as one receiver's antenna and filter pass it.
class antenna
{
public:
    explicit antenna(std::filesystem::path air);
    ~antenna();

    // The true time of the first transmission's start, or else the present.
    double earliest_start();
    // Adds the receiver's samples from `first` on to `sum`. It does nothing, and returns
    // false, if a patient transmitter has yet to write some of them.
    bool hear(const tuning& receiver, int64_t first, sample* sum, int64_t count);

private:
    class source;
    void look_for_sources();

    std::filesystem::path d_air;
    std::map<std::filesystem::path, std::unique_ptr<source>> d_sources;
};

} // namespace gr::scma::virtual_radio
