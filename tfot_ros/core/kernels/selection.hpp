// The twins of selection.py, which says what each one does.
#pragma once

#include <cmath>
#include <tuple>
#include <vector>

#include "arrays.hpp"

template <class Test>
NewIntegers<1> rows_where(Index count, Test is_wanted) {
  Index wanted = 0;
  for (Index n = 0; n < count; ++n) wanted += is_wanted(n);
  auto rows = NewIntegers<1>::of(wanted);
  for (Index n = 0, found = 0; found < wanted && n < count; ++n) {
    if (is_wanted(n)) rows(found++) = n;
  }
  return rows;
}

inline NewIntegers<1> equal(Integers<1> kinds, Index kind) {
  return rows_where(kinds.size(), [&](Index n) { return kinds(n) == kind; });
}

inline auto split(Floats<1> values, double bound) {
  return std::tuple(rows_where(values.size(), [&](Index n) { return values(n) > bound; }),
                    rows_where(values.size(), [&](Index n) { return !(values(n) > bound); }));
}

inline auto greatest(Floats<1> values, Integers<1> kinds, Index kind, double least, Index count) {
  kinds.expect("kinds", values.shape);
  require(count > 0, "count must be positive");

  const auto rows =
      rows_where(values.size(), [&](Index n) { return kinds(n) == kind && values(n) > least; });
  if (rows.size() <= count) return std::tuple(rows, least);
  std::sort(rows.at(), rows.at(rows.size()),
            [&](Index a, Index b) { return std::pair(values(a), b) > std::pair(values(b), a); });
  auto top = NewIntegers<1>::of(count);
  std::copy_n(rows.at(), count, top.at());
  return std::tuple(top, values(top(count - 1)));
}

inline auto within(Floats<1> values, double low, double high) {
  auto known = NewFloats<1>::of(values.size());
  Index count = 0;
  for (Index n = 0; n < values.size(); ++n) {
    const bool is_within = low < values(n) && values(n) < high;
    known(n) = is_within ? values(n) : NAN;
    count += is_within;
  }
  return std::tuple(known, count);
}
