// SPDX-License-Identifier: GPL-3.0-or-later

#include "detect/factor_graph.h"
#include "require.h"
#include <gnuradio/scma/algorithms.h>

#include <algorithm>

namespace gr::scma {
namespace {

// At 16 lanes, tables of this many hypotheses take 128 MiB.
constexpr size_t max_hypotheses = 1 << 21;

// Points this close, relative to the longest that the user has there, differ only by
// rounding.
constexpr float coincidence = 2e-7;

factor_graph::edge project(const codebook& book, int user, int resource, int count)
{
    const auto gap = [&](int a, int b) {
        float largest = 0;
        for (int k = resource; k < resource + count; k++)
            for (int axis = 0; axis < book.dimensions(); axis++) {
                const float other = b < 0 ? 0 : book.point(user, k, b)[axis];
                largest =
                    std::max(largest, std::abs(book.point(user, k, a)[axis] - other));
            }
        return largest;
    };
    float tolerance = 0;
    for (int symbol = 0; symbol < book.size(); symbol++)
        tolerance = std::max(tolerance, coincidence * gap(symbol, -1));

    factor_graph::edge edge{};
    edge.user = user;
    auto& known = edge.symbol_of;
    for (int symbol = 0; symbol < book.size(); symbol++) {
        const auto match = std::find_if(known.begin(), known.end(), [&](int other) {
            return gap(symbol, other) <= tolerance;
        });
        edge.point_of.push_back(match - known.begin());
        if (match == known.end())
            known.push_back(symbol);
    }
    for (int k = resource; k < resource + count; k++)
        for (int symbol : known)
            edge.points.push_back(book.at(user, k, symbol));
    for (gr_complex point : edge.points)
        edge.radius = std::max(edge.radius, std::abs(point));
    return edge;
}

double mpa_hypotheses(const codebook& book)
{
    double total = 0;
    for (int resource = 0; resource < book.resources(); resource++) {
        double product = 1;
        for (int user = 0; user < book.users(); user++)
            product *= project(book, user, resource, 1).size();
        total += product;
    }
    return total;
}

void require_affordable(const codebook& book, bool exact)
{
    const double sparse = mpa_hypotheses(book);
    const double needed = exact ? std::pow(book.size(), book.users()) : sparse;
    require(needed <= max_hypotheses,
            exact ? "the system is too large for ml: "
                  : "the factor graph is too dense to enumerate: ",
            "a block has ",
            needed,
            " hypotheses, and the limit is ",
            max_hypotheses,
            sparse <= max_hypotheses ? ". The mpa detector would serve"
            : book.is_stokes()       ? ". Use fewer users on a resource, or a smaller M"
                                     : ". The epa detector would serve");
}

} // namespace

factor_graph::factor_graph(const codebook& book, const detector_options& options)
    : users(book.users()),
      resources(book.resources()),
      size(book.size()),
      bits(book.bits_per_codeword()),
      antennas(book.is_stokes() ? 2 : options.antennas),
      edges_of_user(users)
{
    const algorithm_traits& kind = traits_of(options.algorithm);
    const bool tabled = kind.is(algorithm_traits::tabled);
    const bool joint = kind.is(algorithm_traits::joint);
    if (tabled)
        require_affordable(book, joint);
    const int span = joint ? resources : 1;
    for (int resource = 0; resource < resources; resource += span)
        add_node(book, resource, span, tabled);
    if (book.is_stokes())
        for (const node& each : nodes)
            add_waves(book, each, options.mapping);

    const auto is_full = [&](int index) { return edges[index].size() == size_t(size); };
    for (const auto& own : edges_of_user) {
        auto& offsets = mates.emplace_back();
        if (own.size() == 2 && is_full(own[0]) && is_full(own[1]))
            for (int side : { 0, 1 })
                edges[own[side]].mate = offsets[side] = edges[own[1 - side]].offset;
    }
    for (node& each : nodes) {
        const auto first = edges.begin() + each.first_edge;
        each.mated = std::all_of(
            first, first + each.degree, [](const edge& own) { return own.mate >= 0; });
    }
}

size_t factor_graph::gains_length(gain_layout layout) const
{
    if (layout == gain_layout::none)
        return 0;
    if (layout == gain_layout::per_user)
        return samples_length() * users;
    return samples_length() * (waves.empty() ? 1 : 2);
}

void factor_graph::add_node(const codebook& book, int resource, int count, bool tabled)
{
    std::vector<edge> own;
    size_t product = 1;
    for (int user = 0; user < users; user++)
        if (count > 1 || book.occupies(user, resource)) {
            own.push_back(project(book, user, resource, count));
            product *= tabled ? own.back().size() : 0;
        }
    if (own.empty())
        return;

    // The last edge is the kernels' inner loop, so it should be the longest.
    std::stable_sort(own.begin(), own.end(), [](const edge& a, const edge& b) {
        return a.size() < b.size();
    });
    const size_t common = own.front().size() == own.back().size() ? own[0].size() : 0;
    nodes.push_back({ resource,
                      count,
                      int(edges.size()),
                      int(own.size()),
                      product,
                      hypotheses,
                      common });
    hypotheses += product;
    largest_table = std::max(largest_table, product);
    largest_degree = std::max(largest_degree, nodes.back().degree);
    for (edge& added : own) {
        added.offset = points;
        added.first_link = links.size();
        points += added.size();
        for (int k = resource; k < resource + count; k++)
            links.push_back(size_t(added.user) * resources + k);
        edges_of_user[added.user].push_back(edges.size());
        edges.push_back(std::move(added));
    }
}

void factor_graph::add_waves(const codebook& book,
                             const node& added,
                             stokes_mapping mapping)
{
    for (int k = added.resource; k < added.resource + added.resources; k++)
        for (size_t hypothesis = 0; hypothesis < added.hypotheses; hypothesis++) {
            float sum[3] = {};
            size_t rest = hypothesis;
            for (int e = added.first_edge + added.degree; e-- > added.first_edge;) {
                const edge& own = edges[e];
                const float* point =
                    book.point(own.user, k, own.symbol_of[rest % own.size()]);
                rest /= own.size();
                for (int axis = 0; axis < 3; axis++)
                    sum[axis] += point[axis];
            }
            to_jones(sum, waves.emplace_back().data(), 1, mapping);
        }
}

} // namespace gr::scma
