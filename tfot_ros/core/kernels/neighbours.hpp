// The twins of neighbours.py, which says what each one does.
#pragma once

#include <tuple>
#include <utility>
#include <vector>

#include "algebra.hpp"

// A k-d tree, held as one array: a range's middle point splits the rest along its widest axis.
template <Index D>
class Tree {
 public:
  using Neighbour = std::pair<double, Index>;  // its squared distance and its row

  // For a few queries, sorting would cost more than looking at every point.
  Tree(const Floats<2>& points, Index queries)
      : nodes_(points.shape[0]), leaf_(queries < kWorthSorting ? points.shape[0] : kLeaf) {
    for (Index row = 0; row < size(); ++row) nodes_[row] = {bounded(points.at(row)), row, 0};
    split(0, size());
  }

  const std::vector<Neighbour>& nearest(const double* query, Index count) {
    query_ = bounded(query);
    found_.assign(std::min(count, size()), {HUGE_VAL, 0});
    if (!found_.empty()) search(0, size());
    return found_;
  }

 private:
  static constexpr Index kLeaf = 16, kWorthSorting = 32;
  static constexpr double kFarthest = 1e99;

  struct Node {
    Vector<D> place;
    Index row, axis;
  };

  static Vector<D> bounded(const double* place) {
    Vector<D> within;
    for (Index i = 0; i < D; ++i) {
      within[i] = place[i] < kFarthest ? std::max(place[i], -kFarthest) : kFarthest;
    }
    return within;
  }

  Index size() const { return Index(nodes_.size()); }

  void split(Index begin, Index end) {
    if (end - begin <= leaf_) return;
    const Index middle = (begin + end) / 2;
    Node *first = nodes_.data() + begin, *last = nodes_.data() + end;
    const auto along = [](Index axis) {
      return [axis](const Node& a, const Node& b) { return a.place[axis] < b.place[axis]; };
    };
    Vector<D> widths;
    for (Index i = 0; i < D; ++i) {
      const auto [low, high] = std::minmax_element(first, last, along(i));
      widths[i] = high->place[i] - low->place[i];
    }
    const Index axis = std::max_element(widths.begin(), widths.end()) - widths.begin();
    std::nth_element(first, nodes_.data() + middle, last, along(axis));
    nodes_[middle].axis = axis;
    split(begin, middle);
    split(middle + 1, end);
  }

  void search(Index begin, Index end) {
    if (end - begin <= leaf_) {
      for (Index i = begin; i < end; ++i) consider(nodes_[i]);
      return;
    }
    const Index middle = (begin + end) / 2;
    const Node& node = nodes_[middle];
    const double beyond = query_[node.axis] - node.place[node.axis];
    std::pair near(begin, middle), far(middle + 1, end);
    if (beyond > 0) std::swap(near, far);
    search(near.first, near.second);
    if (square(beyond) > found_.back().first) return;
    consider(node);
    search(far.first, far.second);
  }

  void consider(const Node& node) {
    Neighbour candidate{0, node.row};
    for (Index i = 0; i < D; ++i) candidate.first += square(node.place[i] - query_[i]);
    if (candidate.first > found_.back().first || found_.back() < candidate) return;
    auto place = found_.end() - 1;
    for (; place != found_.begin() && candidate < place[-1]; --place) place[0] = place[-1];
    *place = candidate;
  }

  std::vector<Node> nodes_;
  Index leaf_;
  Vector<D> query_{};
  std::vector<Neighbour> found_;
};

inline NewIntegers<1> in_order(Floats<2> points, double largest) {
  const auto backwards = [&](Index n) { return std::make_reverse_iterator(points.at(n)); };
  std::vector<Index> rows;
  for (Index n = 0; n < points.shape[0]; ++n) {
    const auto is_within = [&](double x) { return std::abs(x) < largest; };
    if (std::all_of(points.at(n), points.at(n + 1), is_within)) rows.push_back(n);
  }
  std::stable_sort(rows.begin(), rows.end(), [&](Index a, Index b) {
    return std::lexicographical_compare(backwards(a + 1), backwards(a), backwards(b + 1),
                                        backwards(b));
  });
  auto sorted = NewIntegers<1>::of(rows.size());
  std::copy(rows.begin(), rows.end(), sorted.at());
  return sorted;
}

inline Index close_pairs(Floats<2> points, double squared) {
  return with_axes(points.shape[1], [&](auto d) {
    Index pairs = 0;
    for (Index a = 0; a < points.shape[0]; ++a) {
      for (Index b = 0; b < a; ++b) {
        const auto offset = difference<decltype(d)::value>(points.at(a), points.at(b));
        pairs += dot(offset.data(), offset.data(), d) < squared;
      }
    }
    return pairs;
  });
}

inline NewIntegers<2> nearest(Floats<2> points, Floats<2> queries, Index count) {
  const Index asked = queries.shape[0], axes = queries.shape[1];
  points.expect("points", {points.shape[0], axes});
  require(count > 0, "count must be positive");

  return with_axes(axes, [&](auto d) {
    Tree<decltype(d)::value> tree(points, asked);
    auto rows = NewIntegers<2>::of(asked, std::min(count, points.shape[0]));
    for (Index n = 0; n < asked; ++n) {
      auto* row = rows.at(n);
      for (const auto& neighbour : tree.nearest(queries.at(n), count)) *row++ = neighbour.second;
    }
    return rows;
  });
}

inline auto shared_offset(Floats<2> forecasts, Floats<3> spreads, Floats<1> variances,
                          Floats<2> places, double gate) {
  const Index count = forecasts.shape[0], axes = forecasts.shape[1];
  spreads.expect("spreads", {count, axes, axes});
  variances.expect("variances", {count});
  places.expect("places", {places.shape[0], axes});

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    Tree<D> tree(places, count);
    std::vector<std::pair<double, Vector<D>>> found;
    for (Index n = 0; n < count; ++n) {
      double variance = variances(n);
      for (Index i = 0; i < D; ++i) variance += spreads(n, i, i) / D;
      for (const auto& [squared, row] : tree.nearest(forecasts.at(n), 1)) {
        const Vector<D> offset = difference<D>(places.at(row), forecasts.at(n));
        if (dot(offset.data(), offset.data(), d) < gate * variance) {
          found.emplace_back(1 / variance, offset);
        }
      }
    }
    auto mean = NewFloats<1>::zeros({axes});
    double whole = 0, left = 0;
    for (const auto& [weight, offset] : found) {
      whole += weight;
      for (Index i = 0; i < D; ++i) mean(i) += weight * offset[i];
    }
    for (Index i = 0; i < D; ++i) mean(i) /= whole;
    for (const auto& [weight, offset] : found) {
      for (Index i = 0; i < D; ++i) left += weight * square(offset[i] - mean(i));
    }
    return std::tuple(found.size(), mean, whole * dot(mean.at(), mean.at(), d), left);
  });
}

inline NewFloats<1> local_density(Floats<2> points, Floats<1> ages, Floats<2> queries,
                                  Floats<3> noise, Floats<1> variances, Index count, double finest,
                                  double empty_reach, double watched) {
  const Index known = points.shape[0], asked = queries.shape[0], axes = queries.shape[1];
  points.expect("points", {known, axes});
  ages.expect("ages", {known});
  noise.expect("noise", {asked, axes, axes});
  variances.expect("variances", {asked});
  require(count > 0, "count must be positive");

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    const double volume = D == 2 ? 4 * kPi : 4.0 / 3 * kPi * std::pow(5, 1.5);
    const double found = std::min(count, known);
    Tree<D> tree(points, asked);
    auto density = NewFloats<1>::of(asked);
    for (Index n = 0; n < asked; ++n) {
      Matrix<D> scatter{};
      double age = 0, scans = watched;
      for (const auto& [squared, row] : tree.nearest(queries.at(n), count)) {
        const Vector<D> offset = difference<D>(points.at(row), queries.at(n));
        for (Index i = 0; i < D * D; ++i) scatter[i] += offset[i / D] * offset[i % D];
        age += ages(row);
      }
      for (Index i = 0; i < D * D; ++i) {
        scatter[i] = scatter[i] / count + square(finest) * noise.at(n)[i];
      }
      if (found < count) {
        double reach = square(empty_reach) * variances(n);
        for (Index i = 0; i < D; ++i) reach += scatter[i * D + i];
        for (Index i = 0; i < D; ++i) scatter[i * D + i] += (1 - found / count) * reach;
      } else {
        scans = (2 * age / found + 1) / (1 + square(found / known) / 2);
      }
      const double size = maximum(determinant<D>(scatter), std::pow(variances(n), D));
      density(n) = std::max(found - 1, 1.0) / volume / (std::sqrt(size) * scans);
    }
    return density;
  });
}

inline NewFloats<1> moderated(Floats<1> local, double typical, double above, double below) {
  auto density = NewFloats<1>::of(local.size());
  for (Index n = 0; n < local.size(); ++n) {
    const double dense = minimum(square(local(n)) / (square(above) * typical), local(n));
    density(n) = minimum(maximum(typical, dense), local(n) * below);
  }
  return density;
}
