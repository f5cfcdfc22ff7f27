// SPDX-License-Identifier: GPL-3.0-or-later

#include "detect/factor_graph.h"
#include "detect/max_log_16.h"
#include "simd/detect.h"
#include <gnuradio/scma/algorithms.h>

#include <stdexcept>

namespace gr::scma {
namespace {

// Costs size the simulation's units of work, so changing one changes where points end.

size_t message_passing_cost(const factor_graph& graph, int iterations)
{
    return graph.hypotheses * (iterations + 1 + graph.antennas);
}

size_t expectation_propagation_cost(const factor_graph& graph, int iterations)
{
    const size_t per_edge = 8 * graph.size + 4 * graph.antennas * graph.antennas;
    return graph.edges.size() * per_edge * iterations;
}

size_t exact_cost(const factor_graph& graph, int)
{
    return graph.hypotheses * (2 + graph.antennas * graph.resources);
}

} // namespace

const std::vector<algorithm_traits>& algorithms()
{
    using is = algorithm_traits;
    static const std::vector<algorithm_traits> table{
        { algorithm::mpa,
          "mpa",
          "Sum-product MPA",
          is::tabled | is::scheduled | is::nonlinear,
          message_passing_cost,
          simd::detect_sum_product },
        { algorithm::max_log,
          "max-log",
          "Max-log MPA",
          is::tabled | is::scheduled | is::nonlinear,
          message_passing_cost,
          simd::detect_max_log },
        { algorithm::max_log_16,
          "max-log-16",
          "Max-log MPA in 16 bits",
          is::tabled | is::scheduled | is::nonlinear,
          message_passing_cost,
          detect_max_log_16 },
        { algorithm::epa,
          "epa",
          "Expectation propagation",
          0,
          expectation_propagation_cost,
          simd::detect_expectation_propagation },
        { algorithm::ml,
          "ml",
          "Exact",
          is::tabled | is::joint | is::nonlinear,
          exact_cost,
          simd::detect_sum_product },
    };
    return table;
}

const algorithm_traits& traits_of(algorithm kind)
{
    for (const algorithm_traits& each : algorithms())
        if (each.algorithm == kind)
            return each;
    throw std::invalid_argument("unknown detection algorithm");
}

} // namespace gr::scma
