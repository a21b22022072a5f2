// The twin of sightings.py, which says what it does.
#pragma once

#include "algebra.hpp"

namespace sighting {

enum Shown { kHidden = -1, kStatic, kMover, kThrough, kSilent, kSilentElsewhere, kKinds };
constexpr double kWidest = 0.5;

struct Return {
  double bearing, range, is_mover;
};

// The first return at this bearing or past it. Places mostly come in order, so it is near the last.
inline Index first_from(double bearing, const Return* returns, Index count, Index last) {
  const auto is_before = [&](const Return& each) { return each.bearing < bearing; };
  const Index ahead = std::min(last + 15, count);
  const Index begin = last > 0 && is_before(returns[last - 1]) ? last : 0;
  const Index end = ahead < count && is_before(returns[ahead]) ? count : ahead;
  return std::partition_point(returns + begin, returns + end, is_before) - returns;
}

struct Sweep {
  double x, y, spacing, moved, turned;
};

// A place from a sweep's viewpoint, and the tolerances there.
struct Sight {
  Index row;
  double range, bearing, near, doubt, at, past;
  bool is_same_view;
};

// As std::atan2, to within rounding, in half the time.
inline double bearing_of(double x, double y) {
  return x == 0 ? std::atan2(y, x) : std::atan(y / x) + (x < 0) * std::copysign(kPi, y);
}

inline Sight sight_of(Index row, const double* place, const Sweep& sweep, const double* tolerance,
                      const double* drift) {
  const double dx = place[0] - sweep.x, dy = place[1] - sweep.y;
  const double range = std::sqrt(dx * dx + dy * dy) + 1e-9, turned = sweep.turned * range;
  const double near = tolerance[0] + tolerance[1] * range, shift = sweep.moved + turned;
  const double doubt = minimum(shift, near) + drift[0] * sweep.moved + drift[1] * turned;
  const double at = minimum(near / range + 1.5 * sweep.spacing, kWidest);
  const double past = minimum(doubt / range + 1.5 * sweep.spacing, kWidest);
  return {row, range, bearing_of(dx, dy), near, doubt, at, past, shift < near};
}

inline Shown shown(const Sight& sight, const Return* returns, Index count, Index middle) {
  const auto [row, range, bearing, near, doubt, at, past, is_same_view] = sight;
  double widest = maximum(at, past), nearest = INFINITY;
  bool has_mover = false, is_passed = true;
  for (const Index step : {1, -1}) {  // outwards, since the nearest beams mostly settle it
    double least_apart = INFINITY, wrap = 0;
    for (Index i = middle - (step < 0), seen = 0; seen < count; i += step, ++seen) {
      if (i < 0 || i == count) i -= step * count, wrap = step * 2 * kPi;
      const double apart = std::abs(returns[i].bearing + wrap - bearing);
      const double beyond = returns[i].range - range;
      if (!(apart < widest)) break;
      if (std::abs(beyond) < near && apart < at) {
        if (returns[i].is_mover == 0) return kStatic;
        has_mover = true, widest = at;
      }
      if (!seen) least_apart = apart;
      if (apart < past) nearest = std::min(nearest, beyond);
    }
    is_passed &= least_apart < past;
  }
  if (has_mover) return kMover;
  if (nearest < near + doubt) return kHidden;
  if (is_passed) return kThrough;
  return is_same_view ? kSilent : kSilentElsewhere;
}

}  // namespace sighting

inline NewIntegers<2> sightings(Floats<2> places, Floats<2> viewpoints, py::iterable returns,
                                Floats<1> now, Floats<1> tolerance, Floats<1> drift, Index enough) {
  using namespace sighting;
  const Index count = places.shape[0];
  const py::list sweeps(returns);
  places.expect("places", {count, 2});
  viewpoints.expect("viewpoints", {Index(sweeps.size()), 4});
  now.expect("now", {4});
  tolerance.expect("tolerance", {2});
  drift.expect("drift", {2});

  auto counts = NewIntegers<2>::zeros({count, kKinds});
  std::vector<Sight> sights;
  sights.reserve(count);
  for (Index row = 0; row < viewpoints.shape[0]; ++row) {
    const auto own = Floats<2>::from(sweeps[row]);
    require(own.owner() && own.shape[1] == 3, "each sweep's returns must have three columns");
    const double* view = viewpoints.at(row);
    const double moved = std::hypot(view[0] - now(0), view[1] - now(1));
    const double turned = std::abs(std::remainder(view[2] - now(2), 2 * kPi));
    const auto* first = reinterpret_cast<const Return*>(own.at());
    const Sweep sweep{view[0], view[1], view[3], moved, turned};
    sights.clear();
    for (Index n = 0; n < count; ++n) {  // a loop with few branches, which the processor overlaps
      if (counts(n, kStatic) >= enough) continue;
      sights.push_back(sight_of(n, places.at(n), sweep, tolerance.at(), drift.at()));
    }
    Index middle = 0;
    for (const Sight& sight : sights) {
      middle = first_from(sight.bearing, first, own.shape[0], middle);
      const Shown kind = shown(sight, first, own.shape[0], middle);
      if (kind != kHidden) ++counts(sight.row, kind);
    }
  }
  return counts;
}
