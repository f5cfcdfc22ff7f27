// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>

namespace gr::scma {

/// What a detection algorithm can do. Nothing else tests which algorithm is in use.
struct algorithm_traits {
    enum ability : unsigned {
        /// Keeps a table of likelihoods for each node, over all its joint hypotheses.
        tabled = 1,
        /// Has one node that observes every resource, and so nothing to iterate.
        joint = 2,
        /// Offers the serial schedule and early stopping.
        scheduled = 4,
        /// Needs no linear signal model, so it takes Stokes codebooks.
        nonlinear = 8,
    };

    scma::algorithm algorithm;
    const char* name;  ///< in Python and on the command line
    const char* label; ///< in GRC
    unsigned abilities;
    /// Roughly the work in one block, in updates of a hypothesis.
    size_t (*cost)(const factor_graph& graph, int iterations);
    void (*kernel)(const factor_graph& graph,
                   const detector_options& options,
                   const observation& input,
                   float* llrs);

    bool is(ability wanted) const { return abilities & wanted; }
};

SCMA_API const std::vector<algorithm_traits>& algorithms();
SCMA_API const algorithm_traits& traits_of(algorithm kind);

} // namespace gr::scma
