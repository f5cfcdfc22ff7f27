// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/polarization.h>
#include <gnuradio/scma/soft_detector.h>

#include <atomic>
#include <memory>

namespace gr::scma {

/// Sum-product, its max-log approximation, expectation propagation, the exact
/// posteriors over all M^J blocks, and max-log in 16-bit integers. algorithms.h says what
/// each can do.
enum class algorithm { mpa, max_log, epa, ml, max_log_16 };

/// What is subtracted for a detected tier: its decisions, its posterior means, or its
/// words once a channel decoder has had them. The last needs an `iterative_receiver`.
enum class cancellation { hard, soft, decoded };

/// Flooding updates all resources from the last iteration's messages. Serial lets each
/// resource use what the ones before it have just found, and converges sooner.
enum class schedule { flooding, serial };

struct detector_options {
    scma::algorithm algorithm = algorithm::mpa;
    int iterations = 6;
    scma::schedule schedule = schedule::flooding;
    /// From the second iteration on, stop a block once all its LLRs are beyond ±3.5. The
    /// likelihoods are then also rounded by up to 3%, which is faster.
    bool early_stopping = false;
    /// A block's samples are (resources, antennas), or for a Stokes codebook (resources,
    /// 2).
    int antennas = 1;
    stokes_mapping mapping = stokes_mapping::root;
    /// Above 1, the users form this many equal runs, which are detected and cancelled in
    /// turn, the strongest first.
    int tiers = 1;
    scma::cancellation cancellation = cancellation::soft;
    int passes = 1;
};

class canceller;
struct factor_graph;

/// Multi-user detection, one block in each SIMD lane.
/// All methods may be called from several threads at once.
class SCMA_API detector : public soft_detector
{
public:
    explicit detector(const codebook& book, detector_options options = {});
    ~detector() override;

    /// Writes extrinsic LLRs, ln P(0)/P(1), as (blocks, users, bits). They are always
    /// finite. A block with a non-finite sample or gain, a NaN prior, or a noise variance
    /// that is not positive gets zeros.
    void detect(const observation& input, float* llrs) const override;

    std::vector<size_t> decoding_order() const override;
    void detect_tier(const observation& input,
                     size_t tier,
                     const float* known,
                     float* llrs) const override;

    int iterations() const override { return d_iterations; }
    void set_iterations(int iterations) override;

    /// Joint hypotheses in one block, summed over the resources.
    size_t hypotheses() const;

    /// Roughly the work in one block, in updates of a hypothesis.
    size_t cost() const;

    /// A number of blocks that fills whole vectors and takes some milliseconds.
    size_t batch_blocks() const override;

private:
    void check(const observation& input) const;

    detector_options d_options;
    std::atomic<int> d_iterations;
    std::unique_ptr<const factor_graph> d_graph;
    std::unique_ptr<canceller> d_canceller;
};

} // namespace gr::scma
