// The twins of segments.py, which says what each one does.
#pragma once

#include <map>
#include <numeric>
#include <tuple>
#include <vector>

#include "algebra.hpp"

constexpr Index kNobody = -1;

struct Outline {
  Vector<4> low, high;

  static Outline of(double x, double y) {
    const double half = std::sqrt(0.5);
    const Vector<4> along{x, half * x + half * y, y, half * y - half * x};
    return {along, along};
  }

  Outline with(const Outline& other) const {
    Outline both;
    for (Index i = 0; i < 4; ++i) {
      both.low[i] = minimum(low[i], other.low[i]);
      both.high[i] = maximum(high[i], other.high[i]);
    }
    return both;
  }

  // How far this one's greatest coordinates lie beyond the other's least.
  double beyond(const Outline& other) const {
    double most = -HUGE_VAL;
    for (Index i = 0; i < 4; ++i) most = maximum(most, high[i] - other.low[i]);
    return most;
  }

  double width() const { return beyond(*this); }

  double gap_to(const Outline& other) const {
    return Outline{high, low}.beyond({other.high, other.low});
  }
};

inline void require_partition(const Integers<1>& rows, const Integers<1>& counts, Index length) {
  require_rows(rows, length);
  Index left = rows.size();
  for (Index n = 0; n < counts.size(); left -= counts(n++)) {
    require(counts(n) > 0 && counts(n) <= left, "counts must be positive, and add up to the rows");
  }
  require(left == 0, "counts must add up to the rows");
}

inline auto partition(Floats<2> points, Integers<1> rows, Integers<1> labels) {
  const Index count = rows.size();
  points.expect("points", {points.shape[0], 2});
  labels.expect("labels", {count});
  require_rows(rows, points.shape[0]);

  std::vector<Index> order(count), starts;
  std::iota(order.begin(), order.end(), 0);
  if (!std::is_sorted(labels.at(), labels.at() + count)) {
    const auto is_before = [&](Index a, Index b) { return labels(a) < labels(b); };
    std::stable_sort(order.begin(), order.end(), is_before);
  }
  auto sorted = NewIntegers<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    sorted(n) = rows(order[n]);
    if (n == 0 || labels(order[n]) != labels(order[n - 1])) starts.push_back(n);
  }
  const Index sets = starts.size();
  starts.push_back(count);

  auto counts = NewIntegers<1>::of(sets);
  auto outlines = NewFloats<2>::of(sets, 8);
  auto widths = NewFloats<1>::of(sets);
  const auto about = [&](Index n) {
    return Outline::of(points(sorted(n), 0), points(sorted(n), 1));
  };
  for (Index set = 0; set < sets; ++set) {
    Outline outline = about(starts[set]);
    for (Index n = starts[set] + 1; n < starts[set + 1]; ++n) outline = outline.with(about(n));
    std::copy_n(outline.low.data(), 4, outlines.at(set));
    std::copy_n(outline.high.data(), 4, outlines.at(set) + 4);
    counts(set) = starts[set + 1] - starts[set];
    widths(set) = outline.width();
  }
  return std::tuple(sorted, counts, outlines, widths);
}

inline NewFloats<2> set_means(Floats<2> values, Integers<1> rows, Integers<1> counts) {
  require_partition(rows, counts, values.shape[0]);
  auto means = NewFloats<2>::of(values.shape[1], counts.size());
  for (Index set = 0, start = 0; set < counts.size(); start += counts(set++)) {
    for (Index column = 0; column < values.shape[1]; ++column) {
      double sum = 0;
      for (Index n = 0; n < counts(set); ++n) sum += values(rows(start + n), column);
      means(column, set) = sum / counts(set);
    }
  }
  return means;
}

inline NewIntegers<1> commonest(Integers<1> owners, Integers<1> rows, Integers<1> counts) {
  require_partition(rows, counts, owners.size());
  auto found = NewIntegers<1>::full({counts.size()}, kNobody);
  for (Index set = 0, start = 0; set < counts.size(); start += counts(set++)) {
    std::map<Index, Index> votes;
    for (Index n = 0; n < counts(set); ++n) ++votes[owners(rows(start + n))];
    Index most = 0;
    for (const auto& [owner, count] : votes) {
      if (owner > kNobody && count > most) most = count, found(set) = owner;
    }
  }
  return found;
}

inline NewIntegers<1> nearest_boxes(Floats<2> points, Floats<2> boxes, Floats<1> handicaps,
                                    double reach) {
  const Index count = points.shape[0];
  points.expect("points", {count, 2});
  boxes.expect("boxes", {handicaps.size(), 5});

  auto owners = NewIntegers<1>::full({count}, kNobody);
  std::vector<double> least(count, HUGE_VAL);
  for (Index row = 0; row < handicaps.size(); ++row) {
    const double *box = boxes.at(row), cos = std::cos(box[4]), sin = std::sin(box[4]);
    for (Index n = 0; n < count; ++n) {
      const double dx = points(n, 0) - box[0], dy = points(n, 1) - box[1];
      const double along = maximum(std::abs(cos * dx + sin * dy) - box[2] / 2, 0);
      const double across = maximum(std::abs(cos * dy - sin * dx) - box[3] / 2, 0);
      const double apart = std::sqrt(square(along) + square(across));
      if (apart < reach && apart + handicaps(row) < least[n]) {
        owners(n) = row, least[n] = apart + handicaps(row);
      }
    }
  }
  return owners;
}

inline NewIntegers<1> united(Floats<2> outlines, Integers<1> owners, Floats<1> widest, double gap,
                             double shared) {
  const Index count = owners.size();
  outlines.expect("outlines", {count, 8});
  widest.expect("widest", {count});

  struct Union {
    Outline outline;
    Index owner;
    double widest;
  };
  std::vector<Union> unions(count);
  std::vector<std::tuple<double, Index, Index>> pairs;
  auto labels = NewIntegers<1>::of(count);
  for (Index b = 0; b < count; ++b) {
    Outline outline;
    std::copy_n(outlines.at(b), 4, outline.low.data());
    std::copy_n(outlines.at(b) + 4, 4, outline.high.data());
    unions[b] = {outline, owners(b), widest(b)};
    labels(b) = b;
    for (Index a = 0; a < b; ++a) {
      const Outline& other = unions[a].outline;
      const bool is_alike = owners(a) == owners(b) && owners(a) != kNobody;
      const double apart = maximum(outline.gap_to(other), other.gap_to(outline)) - gap * is_alike;
      if (apart < gap && widest(a) > 0 && widest(b) > 0) pairs.emplace_back(apart, a, b);
    }
  }
  std::sort(pairs.begin(), pairs.end());
  for (const auto& [apart, a, b] : pairs) {
    const std::int64_t kept = labels(a), given_up = labels(b);
    if (kept == given_up) continue;
    const Union &one = unions[kept], &other = unions[given_up];
    const Union both{one.outline.with(other.outline), std::max(one.owner, other.owner),
                     maximum(one.widest, other.widest)};
    const bool has_two_owners =
        one.owner != other.owner && one.owner != kNobody && other.owner != kNobody;
    if (both.outline.width() < (has_two_owners ? shared : both.widest)) {
      unions[kept] = both;
      std::replace(labels.at(), labels.at() + count, given_up, kept);
    }
  }
  return labels;
}
