// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_MESSAGE_PASSING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_MESSAGE_PASSING_INL_H
#undef SCMA_MESSAGE_PASSING_INL_H
#else
#define SCMA_MESSAGE_PASSING_INL_H
#endif

#include "simd/bit_beliefs-inl.h"
#include "simd/node_update-inl.h"
#include "simd/read_ahead.h"
#include <gnuradio/scma/detector.h>

#include <climits>

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Message passing on one vector of blocks. It knows only the graph and the tables.
///
/// Only node-to-user messages are stored. What a user tells a node is worked out when the
/// node asks, from the last iteration's messages (flooding) or the latest ones (serial).
template <class Ring, class Beliefs = bit_beliefs<Ring>>
class message_passing
{
public:
    using Weights = typename Ring::Weights;
    using Lanes = hn::Mask<hn::DFromV<Weights>>;

    message_passing(const factor_graph& graph, const detector_options& options)
        : beliefs(graph),
          d_graph(graph),
          d_options(options),
          d_bits(beliefs.bits()),
          d_tables(graph.hypotheses),
          d_messages(2 * graph.points),
          d_uniform(graph.points),
          d_requests(size_t(graph.largest_degree) * graph.size),
          d_scratch(update_scratch(graph)),
          d_bit_weights(4 * d_bits),
          d_in(graph.largest_degree)
    {
        for (const auto& edge : graph.edges)
            std::fill_n(&d_uniform[edge.offset], edge.size(), Ring::uniform(edge.size()));
        find_cubes();
    }

    Beliefs beliefs;

    /// Where a node's weights go.
    Weights* table(const factor_graph::node& node) { return &d_tables[node.offset]; }

    /// Returns each bit's posterior weights, (users, bits, 2). Early stopping waits only
    /// for the lanes that are `running`.
    const Weights* run(Lanes running, read_ahead& gains)
    {
        const bool flooding = d_options.schedule == schedule::flooding;
        Weights* latest = d_messages.data();
        Weights* next = flooding ? latest + d_graph.points : latest;
        if (!flooding)
            std::copy_n(d_uniform.data(), d_graph.points, latest);
        // After one iteration a block can be sure of itself and still wrong.
        const int first_check =
            d_options.early_stopping ? std::min(1, d_options.iterations - 1) : INT_MAX;

        for (int iteration = 0; iteration < d_options.iterations; iteration++) {
            const Weights* known = flooding && iteration == 0 ? d_uniform.data() : latest;
            gains.advance();
            if (d_cubes.empty() || beliefs.has_priors())
                for (const auto& node : d_graph.nodes)
                    update_any(node, known, next);
            else if (iteration > 0)
                update_cubes(known, next, 0);
            else
                update_cubes(known, next, flooding ? d_cubes.size() : 1);
            std::swap(latest, next);
            if (iteration >= first_check) {
                running = advance_decisions(latest, running, iteration == first_check);
                if (hn::AllFalse(hn::DFromV<Weights>(), running))
                    break;
            }
        }
        if (!d_options.early_stopping)
            weigh_bits(latest, d_bit_weights.data());
        return d_bit_weights.data();
    }

private:
    /// A node with three edges of four points, each of which has a mate.
    struct cube {
        const Weights* table;
        size_t in[3], out; // offsets of messages
    };

    /// Lists the nodes if they are all cubes, as in the usual 4x6 codebooks.
    void find_cubes()
    {
        for (const auto& node : d_graph.nodes) {
            if (!node.mated || node.degree != 3 || node.common_size != 4)
                return d_cubes.clear();
            const factor_graph::edge* edges = &d_graph.edges[node.first_edge];
            cube& added = d_cubes.emplace_back(cube{ table(node), {}, edges->offset });
            for (int i = 0; i < 3; i++)
                added.in[i] = edges[i].mate;
        }
    }

    /// \param uniform how many of the first nodes have heard nothing yet
    HWY_NOINLINE void
    update_cubes(const Weights* latest, Weights* next, size_t uniform) const
    {
        const cube *each = d_cubes.data(), *end = each + d_cubes.size();
        for (const cube* informed = each + uniform; each < informed; each++) {
            const Weights* in[] = { latest, latest, latest };
            update_cube<unweighted<Ring>, 4>(each->table, in, next + each->out);
        }
        for (; each < end; each++) {
            const Weights* in[] = { latest + each->in[0],
                                    latest + each->in[1],
                                    latest + each->in[2] };
            update_mated_cube(Ring(), each->table, in, next + each->out);
        }
    }

    HWY_NOINLINE void
    update_any(const factor_graph::node& node, const Weights* latest, Weights* next)
    {
        const factor_graph::edge* edges = &d_graph.edges[node.first_edge];
        const Weights** in = d_in.data();
        for (int i = 0; i < node.degree; i++)
            in[i] =
                edges[i].mate >= 0 && !beliefs.has_priors()
                    ? latest + edges[i].mate
                    : to_node(node.first_edge + i, latest, &d_requests[i * d_graph.size]);
        const size_t cube = node.degree == 3 ? node.common_size : 0;
        if (cube == 4)
            update_cube<Ring, 4>(table(node), in, next + edges->offset);
        else if (cube == 3)
            update_cube<Ring, 3>(table(node), in, next + edges->offset);
        else if (cube == 2)
            update_cube<Ring, 2>(table(node), in, next + edges->offset);
        else
            update_node<Ring>(
                edges, node.degree, table(node), in, next, d_scratch.data());
    }

    /// The user's prior times the messages on all its edges but `skipped`.
    template <int fixed_size>
    HWY_INLINE void
    believe(int user, int skipped, const Weights* messages, Weights* belief) const
    {
        const int size = fixed_size ? fixed_size : d_graph.size;
        for (int m = 0; m < size; m++)
            belief[m] =
                beliefs.has_priors() ? beliefs.symbol_priors(user)[m] : Ring::peak();
        int factors = beliefs.has_priors();
        for (int e : d_graph.edges_of_user[user]) {
            if (e == skipped)
                continue;
            // Two factors at their floors use up the room below the peak.
            if (factors++ >= 2) {
                normalize<Ring>(belief, size, belief);
                for (int m = 0; m < size; m++)
                    belief[m] = Ring::times(belief[m], Ring::peak());
            }
            const Weights* message = messages + d_graph.edges[e].offset;
            const uint8_t* point_of = d_graph.edges[e].point_of.data();
            for (int m = 0; m < size; m++)
                belief[m] = Ring::times(belief[m], message[point_of[m]]);
        }
    }

    template <int fixed_size = 0>
    HWY_NOINLINE const Weights*
    to_node(int e, const Weights* messages, Weights* out) const
    {
        if (fixed_size == 0 && d_graph.size == 4)
            return to_node<4>(e, messages, out);
        const int size = fixed_size ? fixed_size : d_graph.size;
        const factor_graph::edge& edge = d_graph.edges[e];
        Weights belief[fixed_size ? fixed_size : 64];
        believe<fixed_size>(edge.user, e, messages, belief);
        if (edge.size() == size_t(size)) {
            normalize<Ring>(belief, size, out);
            return out;
        }
        // Points are numbered in the order that they first appear among the symbols.
        for (int m = 0, seen = 0; m < size; m++) {
            const int point = edge.point_of[m];
            out[point] = point < seen ? Ring::plus(out[point], belief[m]) : belief[m];
            seen += point == seen;
        }
        normalize<Ring>(out, edge.size(), out);
        return out;
    }

    /// Writes each bit's posterior weights for 0 and for 1.
    template <int fixed_size = 0>
    void weigh_bits(const Weights* messages, Weights* out) const
    {
        if (fixed_size == 0 && d_graph.size == 4)
            return weigh_bits<4>(messages, out);
        const int size = fixed_size ? fixed_size : d_graph.size;
        for (int user = 0; user < d_graph.users; user++) {
            Weights belief[fixed_size ? fixed_size : 64];
            if (const auto [a, b] = d_graph.mates[user];
                a != b && !beliefs.has_priors()) {
                HWY_UNROLL(4)
                for (int m = 0; m < size; m++)
                    belief[m] = Ring::times(Ring::times(Ring::peak(), messages[a + m]),
                                            messages[b + m]);
            } else {
                believe<fixed_size>(user, -1, messages, belief);
            }
            out = split_into_bits<Ring>(belief, size, out);
        }
    }

    /// Updates the bit weights of the running lanes, and returns those with a bit in
    /// doubt. A stopped lane keeps its weights, so it doesn't depend on its neighbours.
    Lanes advance_decisions(const Weights* messages, Lanes running, bool first)
    {
        const size_t count = 2 * d_bits;
        Weights* kept = d_bit_weights.data();
        Weights* fresh = first ? kept : kept + count;
        weigh_bits(messages, fresh);
        for (size_t i = 0; !first && i < count; i++)
            kept[i] = hn::IfThenElse(running, fresh[i], kept[i]);
        Lanes sure = running;
        for (size_t i = 0; i < count; i += 2)
            sure = hn::And(sure, beliefs.is_sure(kept[i], kept[i + 1]));
        return hn::AndNot(sure, running);
    }

    const factor_graph& d_graph;
    const detector_options d_options;
    const size_t d_bits;
    buffer<Weights> d_tables;
    buffer<Weights> d_messages;
    buffer<Weights> d_uniform;
    buffer<Weights> d_requests; // what the users tell the node in hand
    buffer<Weights> d_scratch;
    buffer<Weights> d_bit_weights;
    std::vector<const Weights*> d_in;
    std::vector<cube> d_cubes;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
