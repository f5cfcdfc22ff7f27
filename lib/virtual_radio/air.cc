// SPDX-License-Identifier: GPL-3.0-or-later

#include "air.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>
#include <system_error>

namespace gr::scma::virtual_radio {

namespace fs = std::filesystem;

namespace {

// Twice the deepest queue, so that a receiver may lag by as much again.
constexpr int64_t ring = 1 << 23;
// The interpolating filter reaches this many samples of the lower rate to each side. With
// its Kaiser window it is flat to 0.42 of that rate, and 60 dB down from 0.58.
constexpr int reach = 12;
constexpr double kaiser_beta = 6;
// Rounding a time to one of this many phases leaves errors 60 dB down.
constexpr int phases = 1024;
// Samples over which two crystals' rates count as constant.
constexpr int64_t stretch = 2048;

off_t place(int64_t index) { return sizeof(header) + index % ring * sizeof(sample); }

void write_at(int file, const void* bytes, size_t size, off_t offset)
{
    if (pwrite(file, bytes, size, offset) != ssize_t(size))
        throw std::system_error(errno, std::generic_category(), "writing to the air");
}

sample phasor(double cycles)
{
    return sample(std::polar(1.0, 2 * M_PI * (cycles - std::floor(cycles))));
}

// A reader's end of a file.
class recording
{
public:
    explicit recording(const fs::path& path)
        : d_file(open(path.c_str(), O_RDONLY | O_CLOEXEC))
    {
    }
    ~recording() { close(d_file); }
    recording(const recording&) = delete;

    // False if the file isn't a transmission.
    bool read_header(header& facts) const
    {
        return pread(d_file, &facts, sizeof facts, 0) == sizeof facts &&
               !std::memcmp(facts.magic, header().magic, sizeof facts.magic);
    }

    bool is_on_air() const
    {
        return flock(d_file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    }

    // With zeros for what wasn't sent, or has left the ring.
    std::vector<sample> read(int64_t first, int64_t count, int64_t written) const
    {
        std::vector<sample> samples(count);
        const int64_t end = std::min(first + count, written);
        for (int64_t at = std::max({ first, written - ring, int64_t(0) }); at < end;) {
            const int64_t part = std::min(end - at, ring - at % ring);
            if (pread(d_file, &samples[at - first], part * sizeof(sample), place(at)) < 0)
                throw std::system_error(
                    errno, std::generic_category(), "reading the air");
            at += part;
        }
        return samples;
    }

private:
    int d_file;
};

std::vector<fs::path> transmissions(const fs::path& air)
{
    std::vector<fs::path> found;
    std::error_code missing_folder;
    header facts;
    for (const auto& entry : fs::directory_iterator(air, missing_folder))
        if (entry.path().extension() == ".air" && recording(entry).read_header(facts))
            found.push_back(entry);
    return found;
}

// Interpolates a transmitter's samples, and passes what lies in both radios' bands.
class band_filter
{
public:
    // The arguments are in the transmitter's sample rates.
    band_filter(double receiver_rate, double receiver_centre)
        : half(std::ceil(reach / std::min(receiver_rate, 1.0)))
    {
        const double low = std::max(-0.5, receiver_centre - receiver_rate / 2);
        const double high = std::min(0.5, receiver_centre + receiver_rate / 2);
        const double width = std::max(high - low, 0.0);
        const double peak = std::cyl_bessel_i(0, kaiser_beta);
        for (int phase = 0; phase < phases; phase++)
            for (int tap = 0; tap < 2 * half; tap++) {
                const double t = (phase + 0.5) / phases + half - 1 - tap;
                const double window = std::cyl_bessel_i(
                    0, kaiser_beta * std::sqrt(1 - t * t / half / half));
                const sample value =
                    phasor((low + high) / 2 * t) *
                    float(std::sin(M_PI * width * t) / (M_PI * t) * window / peak);
                d_real.insert(d_real.end(), { value.real(), -value.imag() });
                d_imag.insert(d_imag.end(), { value.imag(), value.real() });
            }
    }

    // `position` must be at least `half` from both ends of `samples`.
    sample at(const sample* samples, double position) const
    {
        const int64_t whole = position;
        const size_t row = size_t((position - whole) * phases) * 4 * half;
        const float* parts = reinterpret_cast<const float*>(samples + whole - half + 1);
        float real = 0, imag = 0;
        for (int n = 0; n < 4 * half; n++) {
            real += parts[n] * d_real[row + n];
            imag += parts[n] * d_imag[row + n];
        }
        return { real, imag };
    }

    const int half;

private:
    std::vector<float> d_real,
        d_imag; // weigh I and Q in turn, for the result's two parts
};

} // namespace

double now()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

transmission::transmission(const fs::path& air, const header& facts) : d_facts(facts)
{
    const auto earlier = transmissions(air);
    const auto is_on_air = [](const fs::path& path) {
        return recording(path).is_on_air();
    };
    if (std::none_of(earlier.begin(), earlier.end(), is_on_air))
        for (const auto& path : earlier)
            fs::remove(path);

    std::string name = air / "XXXXXX.air";
    d_file = mkostemps(name.data(), std::strlen(".air"), O_CLOEXEC);
    if (d_file < 0)
        throw std::system_error(errno, std::generic_category(), air);
    // Others ignore the file until it has a header, and by then it is locked.
    flock(d_file, LOCK_EX);
    publish();
}

transmission::~transmission() { close(d_file); }

void transmission::publish() { write_at(d_file, &d_facts, sizeof d_facts, 0); }

void transmission::retune(double carrier)
{
    d_facts.carrier = carrier;
    publish();
}

void transmission::append(const sample* samples, int64_t count)
{
    while (count) {
        const int64_t part = std::min(count, ring - d_facts.written % ring);
        write_at(d_file, samples, part * sizeof(sample), place(d_facts.written));
        samples += part, count -= part, d_facts.written += part;
    }
}

void transmission::write(int64_t first, const std::vector<sample>& samples)
{
    const std::vector<sample> silence(std::min(first - d_facts.written, ring));
    d_facts.written = first - silence.size();
    append(silence.data(), silence.size());
    append(samples.data(), samples.size());
    publish();
}

void transmission::cut(int64_t end)
{
    d_facts.written = std::min(d_facts.written, end);
    publish();
}

class antenna::source
{
public:
    explicit source(const fs::path& path) : d_file(path) { refresh(); }

    void refresh() { d_file.read_header(d_facts); }
    double start() const { return d_facts.clock.start; }

    bool is_late(const tuning& receiver, int64_t end) const
    {
        const double margin = reach * std::max(d_facts.rate / receiver.rate, 1.0) + 2;
        return d_facts.patient &&
               arrival(receiver, end, 0).position + margin > d_facts.written &&
               d_file.is_on_air();
    }

    void add(const tuning& receiver, int64_t first, sample* sum, int64_t count)
    {
        const double centre = receiver.carrier * (1 + 1e-6 * receiver.clock.ppm) -
                              d_facts.carrier * (1 + 1e-6 * d_facts.clock.ppm);
        if (std::abs(centre) >= (receiver.rate + d_facts.rate) / 2)
            return;
        if (!d_filter || centre != d_centre)
            d_filter = std::make_unique<band_filter>(receiver.rate / d_facts.rate,
                                                     centre / d_facts.rate);
        d_centre = centre;
        for (int64_t done = 0; done < count; done += stretch) {
            const int64_t part = std::min(stretch, count - done);
            add_path(receiver, first + done, sum + done, part, 0, 1);
            if (d_facts.echo_gain)
                add_path(receiver,
                         first + done,
                         sum + done,
                         part,
                         d_facts.echo_delay,
                         d_facts.echo_gain);
        }
    }

private:
    struct instant {
        double position; // among the transmitter's samples
        double cycles;   // of its carrier, less the receiver's
    };

    instant arrival(const tuning& receiver, int64_t index, double delay) const
    {
        const double heard = receiver.clock.elapsed(index / receiver.rate);
        const double sent = heard + (receiver.clock.start - start()) - delay;
        const double gained = d_facts.clock.gained(sent);
        // In this order, the large terms cancel before they are rounded.
        return { (sent + gained) * d_facts.rate,
                 (d_facts.carrier - receiver.carrier) * heard +
                     d_facts.carrier * (gained - delay) -
                     receiver.carrier * receiver.clock.gained(heard) };
    }

    void add_path(const tuning& receiver,
                  int64_t first,
                  sample* sum,
                  int64_t count,
                  double delay,
                  float gain) const
    {
        const instant from = arrival(receiver, first, delay);
        const instant to = arrival(receiver, first + count, delay);
        const int64_t lowest = std::floor(from.position) - d_filter->half;
        const int64_t span = std::ceil(to.position) + d_filter->half + 1 - lowest;
        const auto sent = d_file.read(lowest, span, d_facts.written);
        if (std::all_of(sent.begin(), sent.end(), [](sample s) { return s == 0.0f; }))
            return;
        const double step = (to.position - from.position) / count;
        const sample turn = phasor((to.cycles - from.cycles) / count);
        sample carrier = gain * phasor(from.cycles);
        for (int64_t n = 0; n < count; n++, carrier *= turn)
            sum[n] +=
                carrier * d_filter->at(sent.data(), from.position - lowest + n * step);
    }

    recording d_file;
    header d_facts;
    std::unique_ptr<band_filter> d_filter;
    double d_centre = 0;
};

antenna::antenna(fs::path air) : d_air(std::move(air)) {}
antenna::~antenna() = default;

void antenna::look_for_sources()
{
    for (const auto& path : transmissions(d_air))
        if (!d_sources.count(path))
            d_sources[path] = std::make_unique<source>(path);
}

double antenna::earliest_start()
{
    look_for_sources();
    double earliest = now();
    for (const auto& [path, each] : d_sources)
        earliest = std::min(earliest, each->start());
    return earliest;
}

bool antenna::hear(const tuning& receiver, int64_t first, sample* sum, int64_t count)
{
    look_for_sources();
    for (const auto& [path, each] : d_sources) {
        each->refresh();
        if (each->is_late(receiver, first + count))
            return false;
    }
    for (const auto& [path, each] : d_sources)
        each->add(receiver, first, sum, count);
    return true;
}

} // namespace gr::scma::virtual_radio
