// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>

namespace gr::scma {

/// Successive interference cancellation over tiers of users, each with its own detector.
///
/// Every user has an estimate of what it sent on each resource: a mean and a variance. A
/// tier is detected with the other tiers' means taken off, and their variances added to
/// the noise. So a tier that hasn't been detected yet counts wholly as noise.
class canceller
{
public:
    /// The most blocks in one call.
    static constexpr size_t run = 64;

    canceller(const codebook& book, detector_options options);

    void detect(const observation& input, float* llrs) const;
    void set_iterations(int iterations);
    size_t hypotheses() const;
    size_t cost() const;

private:
    struct link {
        size_t user, resource;
        size_t tier;
    };
    struct estimate {
        gr_complex mean;
        float variance;
    };
    struct tier {
        size_t index;
        std::unique_ptr<detector> engine;
    };

    void believe(size_t tier, const float* llrs, bool hard, estimate* estimates) const;
    void isolate(size_t tier,
                 const observation& input,
                 size_t block,
                 const estimate* estimates,
                 gr_complex* samples,
                 gr_complex* gains) const;

    codebook d_book;
    detector_options d_options;
    size_t d_tier_users;
    std::vector<link> d_links;     // by user
    std::vector<estimate> d_blind; // for each link, before anything is known
    std::vector<tier> d_tiers;     // strongest first
};

} // namespace gr::scma
