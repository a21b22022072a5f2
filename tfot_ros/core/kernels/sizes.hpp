// The twins of sizes.py, which says what each one does.
#pragma once

#include <tuple>

#include "algebra.hpp"

enum SizeRow : Index { kSlow, kSlowVariance, kQuick, kTrend, kRate, kCount, kSizeRows };

inline auto measure_sizes(Floats<2> sides, Floats<2> variances, Floats<1> factors) {
  const Index count = sides.shape[0], axes = sides.shape[1];
  variances.broadcast(1, axes), factors.broadcast(0, axes);
  variances.expect("variances", {count, axes});
  factors.expect("factors", {axes});

  auto logs = NewFloats<2>::of(count, axes), noise = NewFloats<2>::of(count, axes);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < axes; ++i) {
      logs(n, i) = std::log(sides(n, i));
      noise(n, i) = factors(i) * variances(n, i) / square(sides(n, i));
    }
  }
  return std::tuple(logs, noise);
}

inline std::array<double, kSizeRows> first_size(double log, double noise) {
  const double zero = 0 * log;
  return {log, noise, log, zero, zero, zero + 1};
}

inline NewFloats<3> start_sizes(Floats<2> logs, Floats<2> noise) {
  const Index count = logs.shape[0], axes = logs.shape[1];
  noise.expect("noise", {count, axes});

  auto states = NewFloats<3>::of(count, kSizeRows, axes);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < axes; ++i) {
      const auto first = first_size(logs(n, i), noise(n, i));
      for (Index row = 0; row < kSizeRows; ++row) states(n, row, i) = first[row];
    }
  }
  return states;
}

inline NewFloats<2> sides(Floats<3> states, double unknown) {
  const Index count = states.shape[0], axes = states.shape[2];
  states.expect("states", {count, kSizeRows, axes});

  auto lengths = NewFloats<2>::of(count, axes);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < axes; ++i) {
      lengths(n, i) = std::isnan(states(n, kQuick, i)) ? unknown : std::exp(states(n, kQuick, i));
    }
  }
  return lengths;
}

inline double shared_rate(const Floats<3>& states, Index n) {
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (Index i = 0; i < states.shape[2]; ++i) {
    least = minimum(least, states(n, kRate, i));
    most = maximum(most, states(n, kRate, i));
  }
  return (least > 0 ? least : 0) + (most < 0 ? most : 0);
}

inline NewFloats<1> looming(Floats<3> states, double interval) {
  const Index count = states.shape[0];
  states.expect("states", {count, kSizeRows, states.shape[2]});

  auto factors = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n)
    factors(n) = std::exp(2 * std::tanh(interval * shared_rate(states, n)));
  return factors;
}

inline auto predict_sizes(Floats<3> states, Floats<1> gaps, double longest, double drift,
                          double rate_error) {
  const Index count = states.shape[0], axes = states.shape[2];
  states.expect("states", {count, kSizeRows, axes});
  gaps.expect("gaps", {count});

  auto slow = NewFloats<2>::of(count, axes), variances = NewFloats<2>::of(count, axes);
  for (Index n = 0; n < count; ++n) {
    const double growth = std::tanh(shared_rate(states, n) * minimum(gaps(n), longest));
    const double added = drift * gaps(n) + square(rate_error * growth);
    for (Index i = 0; i < axes; ++i) {
      slow(n, i) = states(n, kSlow, i) + growth;
      variances(n, i) = states(n, kSlowVariance, i) + added;
    }
  }
  return std::tuple(slow, variances);
}

inline NewFloats<2> size_ratios(Floats<2> slow, Floats<2> variances, Floats<2> logs,
                                Floats<2> noise, Integers<2> rows, double spread, double freedom,
                                double odd_share) {
  const Index count = slow.shape[0], axes = slow.shape[1];
  const Index boxes = logs.shape[0], choices = rows.shape[1];
  variances.expect("variances", {count, axes});
  logs.expect("logs", {boxes, axes});
  noise.expect("noise", {boxes, axes});
  rows.expect("rows", {count, choices});
  require_rows(rows, boxes);

  const Student student(1, freedom);
  auto ratios = NewFloats<2>::of(count, choices);
  for (Index n = 0; n < count; ++n) {
    for (Index c = 0; c < choices; ++c) {
      ratios(n, c) = 1;
      for (Index i = 0; i < axes; ++i) {
        const double variance = variances(n, i) + noise(rows(n, c), i);
        const double squared = square(logs(rows(n, c), i) - slow(n, i)) / variance;
        const double ratio = student({squared, variance / (2 * kPi * (square(spread) + variance))});
        if (ratio > 0) ratios(n, c) *= ratio + odd_share;
      }
    }
  }
  return ratios;
}

inline auto correct_sizes(Floats<3> states, Floats<2> slow, Floats<2> variances, Floats<2> logs,
                          Floats<2> noise, Floats<1> gaps, Floats<1> least_gains, double interval,
                          double rate_memory, double freedom) {
  const Index count = states.shape[0], axes = states.shape[2];
  states.expect("states", {count, kSizeRows, axes});
  slow.expect("slow", {count, axes});
  variances.expect("variances", {count, axes});
  logs.expect("logs", {count, axes});
  noise.expect("noise", {count, axes});
  gaps.expect("gaps", {count});
  least_gains.broadcast(0, axes);
  least_gains.expect("least_gains", {axes});

  auto after = NewFloats<3>::of(count, kSizeRows, axes);
  auto repeats = NewFloats<1>::zeros({axes}), surprises = NewFloats<1>::zeros({axes});
  const auto add = [](double& sum, double term) { sum += std::isnan(term) ? 0 : term; };
  for (Index n = 0; n < count; ++n) {
    const bool was_hidden = gaps(n) > 2 * interval;
    const double seconds = maximum(gaps(n), interval), fading = -std::expm1(-seconds / rate_memory);
    for (Index i = 0; i < axes; ++i) {
      const double variance = variances(n, i) + noise(n, i), gain = variances(n, i) / variance;
      const double error = logs(n, i) - slow(n, i), change = logs(n, i) - states(n, kQuick, i);
      const double sign = change > 0 ? 1 : change < 0 ? -1 : change;
      const double boxes = states(n, kCount, i) + 1, rate = states(n, kRate, i);
      const double step = maximum(maximum(least_gains(i), 1 / boxes), gain * was_hidden) * change;
      after(n, kSlow, i) = slow(n, i) + gain * error;
      after(n, kSlowVariance, i) = gain * noise(n, i);
      after(n, kQuick, i) = states(n, kQuick, i) + step;
      after(n, kTrend, i) = sign;
      after(n, kRate, i) = rate + fading * (step / seconds - rate);
      after(n, kCount, i) = boxes;
      if (std::isnan(after(n, kSlow, i))) {
        const auto first = first_size(logs(n, i), noise(n, i));
        for (Index row = 0; row < kSizeRows; ++row) {
          after(n, row, i) = std::isnan(states(n, row, i)) ? first[row] : states(n, row, i);
        }
      }
      add(repeats(i), freedom * (sign * states(n, kTrend, i) - (sign == 0)));
      add(surprises(i), minimum(square(error) / variance, freedom) - 1);
    }
  }
  return std::tuple(after, repeats, surprises);
}
