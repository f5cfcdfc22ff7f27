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
    /// The tier of each turn: the strongest first, in every pass.
    std::vector<size_t> order() const;
    /// As `soft_detector::detect_tier`.
    void detect_tier(const observation& input,
                     size_t tier,
                     const float* known,
                     float* llrs) const;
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
    /// Room for one tier's view of some blocks.
    struct workspace {
        workspace(const canceller& owner, size_t blocks);

        std::vector<gr_complex> samples, gains;
        std::vector<float> priors, llrs;
    };

    void believe(size_t tier, const float* llrs, bool hard, estimate* estimates) const;
    void isolate(size_t tier,
                 const observation& input,
                 size_t block,
                 const estimate* estimates,
                 gr_complex* samples,
                 gr_complex* gains) const;
    std::vector<estimate> estimated(const float* known, size_t blocks) const;
    void take_turn(size_t tier,
                   const observation& input,
                   const std::vector<estimate>& estimates,
                   workspace& own,
                   float* llrs) const;

    codebook d_book;
    detector_options d_options;
    size_t d_tier_users;
    std::vector<link> d_links;     // by user
    std::vector<estimate> d_blind; // for each link, before anything is known
    std::vector<std::unique_ptr<detector>> d_engines; // by tier
    std::vector<size_t> d_strongest_first;
};

} // namespace gr::scma
