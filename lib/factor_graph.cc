// SPDX-License-Identifier: GPL-3.0-or-later

#include "factor_graph.h"
#include "require.h"

#include <algorithm>

namespace gr::scma {
namespace {

// At 16 lanes, tables of this many hypotheses take 128 MiB.
constexpr size_t max_hypotheses = 1 << 21;

// Points this close, relative to a codeword's length, differ only by rounding.
constexpr double coincidence = 2e-7;

factor_graph::edge project(const codebook& book, int user, int resource)
{
    const double tolerance = coincidence * std::sqrt(book.energy());
    factor_graph::edge edge{};
    edge.user = user;
    for (int symbol = 0; symbol < book.size(); symbol++) {
        const gr_complex value = book.at(user, resource, symbol);
        const auto match =
            std::find_if(edge.points.begin(), edge.points.end(), [&](gr_complex point) {
                return std::abs(point - value) <= tolerance;
            });
        edge.point_of.push_back(match - edge.points.begin());
        if (match == edge.points.end())
            edge.points.push_back(value);
    }
    return edge;
}

} // namespace

factor_graph::factor_graph(const codebook& book)
    : users(book.users()),
      resources(book.resources()),
      size(book.size()),
      bits(book.bits_per_codeword()),
      edges_of_user(users)
{
    for (int resource = 0; resource < resources; resource++)
        add_node(book, resource);
    const auto is_full = [&](int index) { return edges[index].size() == size_t(size); };
    for (const auto& own : edges_of_user)
        if (own.size() == 2 && is_full(own[0]) && is_full(own[1])) {
            edges[own[0]].mate = own[1];
            edges[own[1]].mate = own[0];
        }
}

void factor_graph::add_node(const codebook& book, int resource)
{
    std::vector<edge> own;
    double product = 1;
    for (int user = 0; user < users; user++)
        if (book.occupies(user, resource)) {
            own.push_back(project(book, user, resource));
            product *= own.back().size();
        }
    if (own.empty())
        return;
    require(hypotheses + product <= max_hypotheses,
            "the factor graph is too dense to enumerate: the ",
            own.size(),
            " users on resource ",
            resource,
            " make ",
            product,
            " hypotheses, and the limit is ",
            max_hypotheses,
            " over all resources. Use fewer users on a resource, or a smaller M");

    // The last edge is the kernels' inner loop, so it should be the longest.
    std::stable_sort(own.begin(), own.end(), [](const edge& a, const edge& b) {
        return a.size() < b.size();
    });
    const size_t common = own.front().size() == own.back().size() ? own[0].size() : 0;
    nodes.push_back({ resource,
                      int(edges.size()),
                      int(own.size()),
                      size_t(product),
                      hypotheses,
                      common });
    hypotheses += nodes.back().hypotheses;
    largest_table = std::max(largest_table, nodes.back().hypotheses);
    largest_degree = std::max(largest_degree, nodes.back().degree);
    for (edge& added : own) {
        added.offset = points;
        points += added.size();
        edges_of_user[added.user].push_back(edges.size());
        edges.push_back(std::move(added));
    }
}

} // namespace gr::scma
