// The twins of boxes.py, which says what each one does.
#pragma once

#include "neighbours.hpp"

template <Index D>
double intersection_over_union(const Vector<D>& offset, const double* own, const Vector<D>& their) {
  double shared = 1, own_volume = 1, their_volume = 1;
  for (Index i = 0; i < D; ++i) {
    const double reach = (own[i] + their[i]) / 2 - std::abs(offset[i]);
    shared *= maximum(minimum(reach, minimum(own[i], their[i])), 0);
    own_volume *= own[i];
    their_volume *= their[i];
  }
  return shared / (own_volume + their_volume - shared);
}

inline NewFloats<1> overlaps(Floats<2> centres, Floats<2> sides, Floats<1> yaws, Floats<1> scores,
                             Integers<1> classes, Index count) {
  const Index boxes = centres.shape[0], axes = centres.shape[1];
  sides.expect("sides", {boxes, axes});
  yaws.expect("yaws", {boxes});
  scores.expect("scores", {boxes});
  classes.expect("classes", {boxes});
  require(count > 0 && axes > 1, "count must be positive, and there must be 2 or 3 axes");

  const auto rank = [&](Index n) { return std::pair(-std::fmax(scores(n), -HUGE_VAL), n); };
  auto greatest = NewFloats<1>::zeros({boxes});
  with_axes(axes, [&](auto d) {
    constexpr Index D = std::max<Index>(decltype(d)::value, 2);
    Tree<D> tree(centres, boxes);
    for (Index n = 0; n < boxes; ++n) {
      const double yaw = std::isnan(yaws(n)) ? 0 : yaws(n), cos = std::cos(yaw),
                   sin = std::sin(yaw);
      for (const auto& [squared, other] : tree.nearest(centres.at(n), count)) {
        if (!(rank(other) < rank(n)) || classes(other) != classes(n)) continue;
        Vector<D> offset = difference<D>(centres.at(other), centres.at(n)), their;
        std::copy_n(sides.at(other), D, their.data());
        const double x = offset[0], y = offset[1];
        offset[0] = cos * x + sin * y;
        offset[1] = cos * y - sin * x;
        if (std::cos(2 * (yaws(other) - yaws(n))) < 0) std::swap(their[0], their[1]);
        greatest(n) =
            std::fmax(greatest(n), intersection_over_union<D>(offset, sides.at(n), their));
      }
    }
  });
  return greatest;
}

inline NewFloats<3> box_covariances(Floats<2> sides, bool is_turned, double factor,
                                    Floats<3> otherwise) {
  const Index count = sides.shape[0], axes = sides.shape[1];
  otherwise.expect("otherwise", {count, axes, axes});
  require(axes > 0, "there must be an axis");

  auto covariances = NewFloats<3>::zeros({count, axes, axes});
  for (Index n = 0; n < count; ++n) {
    double logs = 0, known = 0;
    for (Index i = 0; i < axes; ++i) {
      if (sides(n, i) > 0) logs += std::log(sides(n, i)), ++known;
    }
    const double mean = std::exp(logs / known);
    for (Index i = 0; i < axes; ++i) {
      const double side = sides(n, i) > 0 && !is_turned ? sides(n, i) : mean;
      covariances(n, i, i) = factor * square(maximum(side, mean / 3));
    }
    if (!(covariances(n, 0, 0) > 0)) std::copy_n(otherwise.at(n), axes * axes, covariances.at(n));
  }
  return covariances;
}

inline NewFloats<4> wobbles(Floats<2> before, Floats<3> sides) {
  const Index count = sides.shape[0], choices = sides.shape[1], axes = sides.shape[2];
  before.expect("before", {count, axes});

  auto covariances = NewFloats<4>::zeros({count, choices, axes, axes});
  for (Index n = 0; n < count; ++n) {
    for (Index c = 0; c < choices; ++c) {
      for (Index i = 0; i < axes; ++i) {
        covariances(n, c, i, i) = std::fmax(square((sides(n, c, i) - before(n, i)) / 2), 0);
      }
    }
  }
  return covariances;
}
