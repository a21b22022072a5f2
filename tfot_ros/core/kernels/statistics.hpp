// The twins of statistics.py, which says what each one does.
#pragma once

#include <tuple>
#include <vector>

#include "algebra.hpp"

inline auto tallied(Integers<1> hit_counts, Floats<1> seen, double time) {
  seen.expect("seen", hit_counts.shape);

  auto counts = NewIntegers<1>::of(seen.size());
  auto newest = NewFloats<1>::of(seen.size());
  for (Index n = 0; n < seen.size(); ++n) {
    counts(n) = hit_counts(n) + (hit_counts(n) < INT64_MAX);
    newest(n) = maximum(seen(n), time);
  }
  return std::tuple(counts, newest);
}

inline NewFloats<1> gaps(Floats<1> times, double time) {
  auto seconds = NewFloats<1>::of(times.size());
  for (Index n = 0; n < times.size(); ++n) seconds(n) = std::abs(time - times(n));
  return seconds;
}

inline NewFloats<1> running_means(Floats<1> means, Floats<1> values, Floats<1> gains) {
  const Index count = means.shape[0];
  values.expect("values", {count});
  gains.broadcast(0, count);
  gains.expect("gains", {count});

  auto after = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    after(n) = means(n) + gains(n) * (values(n) - means(n));
    if (std::isnan(after(n))) after(n) = std::fmax(means(n), values(n));
  }
  return after;
}

inline NewFloats<1> nudged(Floats<1> values, Floats<1> votes, double rate, double least,
                           double most) {
  values.broadcast(0, votes.size());
  values.expect("values", votes.shape);

  auto after = NewFloats<1>::of(votes.size());
  for (Index n = 0; n < votes.size(); ++n) {
    const double factor = std::exp(rate * std::tanh(square(rate) * votes(n)));
    after(n) = minimum(maximum(values(n) * factor, least), most);
  }
  return after;
}

inline auto finite_mean(Floats<1> values) {
  double sum = 0;
  Index count = 0;
  for (Index n = 0; n < values.size(); ++n) {
    if (std::isfinite(values(n))) sum += values(n), ++count;
  }
  return std::tuple(count ? sum / count : NAN, count);
}

inline NewFloats<1> capped_means(Floats<2> samples, double cap) {
  const Index count = samples.shape[0], columns = samples.shape[1];
  require(count > 0, "there must be a sample");

  auto means = NewFloats<1>::of(columns);
  std::vector<double> column(count);
  const auto mean_below = [&](double most) {
    double sum = 0;
    for (double sample : column) sum += minimum(sample, most);
    return sum / count;
  };
  for (Index i = 0; i < columns; ++i) {
    for (Index n = 0; n < count; ++n) column[n] = samples(n, i);
    const auto quartile = column.begin() + count * 3 / 4;
    std::nth_element(column.begin(), quartile, column.end(), precedes);
    means(i) = *quartile + mean_below(HUGE_VAL) / cap;
    for (int round = 0; round < 3; ++round) means(i) = mean_below(cap * means(i));
  }
  return means;
}

inline auto third_differences(Floats<1> times, Floats<2> places, Floats<3> covariances,
                              Integers<1> lengths, Floats<3> axes) {
  const Index hits = times.size(), tracks = lengths.size(), width = places.shape[1];
  places.expect("places", {hits, width});
  covariances.expect("covariances", {hits, width, width});
  axes.expect("axes", {tracks, width, width});
  Index runs = 0, left = hits;
  for (Index t = 0; t < tracks; left -= lengths(t++)) {
    require(3 < lengths(t) && lengths(t) <= left, "each track must have over 3 of the rows");
    runs = std::max<Index>(runs, lengths(t) - 3);
  }

  return with_axes(width, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    const auto trace = [&](Index n) {
      double sum = 0;
      for (Index i = 0; i < D; ++i) sum += covariances(n, i, i);
      return sum;
    };
    auto variances = NewFloats<3>::full({tracks, runs, width}, NAN);
    auto steps = NewFloats<2>::full({tracks, runs}, NAN),
         ends = NewFloats<2>::full({tracks, runs}, NAN);
    for (Index t = 0, first = 0; t < tracks; first += lengths(t++)) {
      const Index last = first + lengths(t) - 1;
      Matrix<D> turned;
      Vector<D> shape{};
      multiply(covariances.at(last), axes.at(t), d, d, d, turned.data());
      for (Index i = 0; i < D * D; ++i) shape[i % D] += axes.at(t)[i] * turned[i] / trace(last);
      for (Index run = 0, n = first; n + 3 <= last; ++run, ++n) {
        Vector<D> sum{}, along;
        double variance = 0;
        for (Index a = n; a < n + 4; ++a) {
          double product = 1;
          for (Index b = n; b < n + 4; ++b) product *= times(a) - times(b) + (a == b);
          add_scaled(sum.data(), 1 / product, difference<D>(places.at(a), places.at(n)).data(), d);
          variance += square(1 / product) * trace(a);
        }
        multiply(sum.data(), axes.at(t), Fixed<1>(), d, d, along.data());
        for (Index i = 0; i < D; ++i)
          variances(t, run, i) = square(along[i]) / (variance * shape[i]);
        const Vector<D> step = difference<D>(places.at(n + 1), places.at(n));
        steps(t, run) = dot(step.data(), step.data(), d) / trace(n) * D;
        ends(t, run) = times(n + 3);
      }
    }
    return std::tuple(variances, steps, ends);
  });
}
