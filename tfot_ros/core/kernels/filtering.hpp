// The twins of filtering.py, which says what each one does.
#pragma once

#include <numeric>
#include <tuple>
#include <vector>

#include "neighbours.hpp"

using Gaussians = std::tuple<NewFloats<3>, NewFloats<4>>;

struct Entry {
  Index row, column;
  double value;
};

// Those that are not 0, row by row.
inline std::vector<Entry> entries(const Floats<2>& matrix) {
  std::vector<Entry> found;
  for (Index i = 0; i < matrix.shape[0]; ++i) {
    for (Index j = 0; j < matrix.shape[1]; ++j) {
      if (matrix(i, j) != 0) found.push_back({i, j, matrix(i, j)});
    }
  }
  return found;
}

inline auto scaled(Floats<3> covariances, double factor, Floats<1> stretch) {
  const Index count = covariances.shape[0], axes = covariances.shape[1];
  covariances.expect("covariances", {count, axes, axes});
  stretch.broadcast(0, axes);
  stretch.expect("stretch", {axes});

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    auto after = NewFloats<3>::of(count, axes, axes);
    auto variances = NewFloats<1>::of(count);
    for (Index n = 0; n < count; ++n) {
      Matrix<D> covariance;
      for (Index i = 0; i < D * D; ++i) {
        covariance[i] = factor * (stretch(i / D) * stretch(i % D)) * covariances.at(n)[i];
      }
      std::copy_n(covariance.data(), D * D, after.at(n));
      const double product = determinant<D>(covariance);
      variances(n) = D == 2 ? std::sqrt(product) : std::pow(product, 1.0 / D);
    }
    return std::tuple(after, variances);
  });
}

inline double elongation(Floats<3> covariances, Floats<1> variances) {
  const Index count = covariances.shape[0], axes = covariances.shape[1];
  variances.expect("variances", {count});
  return dot(covariances.at(), covariances.at(), covariances.size()) /
         (axes * dot(variances.at(), variances.at(), count));
}

inline Gaussians start(Floats<2> positions, Floats<3> noise, Floats<1> variances, Floats<2> at_rest,
                       Floats<2> tracks, double spread) {
  const Index count = positions.shape[0], axes = positions.shape[1];
  const Index modes = at_rest.shape[0], size = at_rest.shape[1];
  noise.expect("noise", {count, axes, axes});
  variances.expect("variances", {count});
  tracks.expect("tracks", {tracks.shape[0], size});
  require(modes > 0 && (size == axes || size >= 2 * axes), "at_rest must cover whole terms");

  auto means = NewFloats<3>::zeros({count, modes, size});
  auto covariances = NewFloats<4>::zeros({count, modes, size, size});
  for (Index n = 0; n < count; ++n) {
    for (Index k = 0; k < modes; ++k) {
      for (Index i = 0; i < size; ++i) covariances(n, k, i, i) = variances(n) * at_rest(k, i);
      for (Index i = 0; i < axes; ++i) {
        means(n, k, i) = positions(n, i);
        std::copy_n(noise.at(n, i), axes, covariances.at(n, k, i));
      }
    }
  }
  with_axes(axes, [&](auto d) {
    Tree<decltype(d)::value> tree(tracks, count);
    for (Index n = 0; n < count && size > axes; ++n) {
      for (const auto& [squared, track] : tree.nearest(positions.at(n), 1)) {
        const double* flow = tracks.at(track, axes);
        for (Index i = 0; i < axes; ++i) {
          means(n, modes - 1, axes + i) = flow[i];
          covariances(n, modes - 1, axes + i, axes + i) += square(spread) * dot(flow, flow, d);
        }
      }
    }
  });
  return {means, covariances};
}

inline Gaussians predict(Floats<3> means, Floats<4> covariances, Floats<2> transition,
                         Floats<2> noise, Floats<1> scales, Floats<1> ladder) {
  const Index count = means.shape[0], modes = means.shape[1], size = means.shape[2];
  covariances.expect("covariances", {count, modes, size, size});
  transition.expect("transition", {size, size});
  noise.expect("noise", {size, size});
  scales.expect("scales", {count});
  ladder.expect("ladder", {modes});

  // A is the identity but for a few entries above the diagonal, so each row can change in place.
  std::vector<Entry> above;
  for (const Entry& entry : entries(transition)) {
    if (entry.column > entry.row) above.push_back(entry);
    require(entry.column >= entry.row, "transition must be upper triangular");
  }
  for (Index i = 0; i < size; ++i) require(transition(i, i) == 1, "its diagonal must be ones");

  return with_coefficients(size, [&](auto m) -> Gaussians {
    auto new_means = NewFloats<3>::copy_of(means);
    auto new_covariances = NewFloats<4>::copy_of(covariances);
    for (Index n = 0; n < count; ++n) {
      for (const auto [i, j, a] : above) {
        for (Index k = 0; k < modes; ++k) {
          double *c = new_means.at(n, k), *p = new_covariances.at(n, k);
          c[i] += a * c[j];
          for (Index l = 0; l < m; ++l) p[i * m + l] += a * p[j * m + l];
        }
        for (Index k = 0; k < modes; ++k) {
          double* p = new_covariances.at(n, k);
          for (Index l = 0; l < m; ++l) p[l * m + i] += a * p[l * m + j];
        }
      }
      for (Index k = 0; k < modes; ++k) {
        double* p = new_covariances.at(n, k);
        const double intensity = scales(n) * ladder(k);
        for (Index i = 0; i < m; ++i) {
          for (Index j = 0; j <= i; ++j) {
            const double mean = (p[i * m + j] + p[j * m + i]) / 2;
            p[i * m + j] = p[j * m + i] = mean + intensity * noise.at()[i * m + j];
          }
        }
      }
    }
    return {new_means, new_covariances};
  });
}

inline Gaussians project(Floats<3> means, Floats<4> covariances, Floats<2> design) {
  const Index count = means.shape[0], modes = means.shape[1], size = means.shape[2];
  const Index rank = design.shape[0];
  covariances.expect("covariances", {count, modes, size, size});
  design.expect("design", {rank, size});

  auto forecasts = NewFloats<3>::zeros({count, modes, rank});
  auto spreads = NewFloats<4>::zeros({count, modes, rank, rank});
  const std::vector<Entry> used = entries(design);
  for (Index n = 0; n < count; ++n) {
    for (const auto [i, a, h] : used) {
      for (Index k = 0; k < modes; ++k) forecasts(n, k, i) += h * means(n, k, a);
      for (const auto [j, b, g] : used) {
        for (Index k = 0; k < modes; ++k) spreads(n, k, i, j) += h * g * covariances(n, k, a, b);
      }
    }
  }
  return {forecasts, spreads};
}

inline NewFloats<2> average(Floats<3> means, Floats<2> weights) {
  const Index count = means.shape[0], modes = means.shape[1], size = means.shape[2];
  weights.expect("weights", {count, modes});

  auto mean = NewFloats<2>::of(count, size);
  for (Index n = 0; n < count; ++n) {
    multiply(weights.at(n), means.at(n), Fixed<1>(), modes, size, mean.at(n));
  }
  return mean;
}

inline NewFloats<3> likeliest(Floats<4> covariances, Floats<2> weights, Integers<1> rows) {
  const Index count = covariances.shape[0], modes = covariances.shape[1],
              size = covariances.shape[2];
  covariances.expect("covariances", {count, modes, size, size});
  weights.expect("weights", {count, modes});
  require_rows(rows, count);
  require(modes > 0, "there must be a mode");

  auto chosen = NewFloats<3>::of(rows.size(), size, size);
  for (Index n = 0; n < rows.size(); ++n) {
    const double* own = weights.at(rows(n));
    const Index mode = std::max_element(own, own + modes, precedes) - own;
    std::copy_n(covariances.at(rows(n), mode), size * size, chosen.at(n));
  }
  return chosen;
}

inline NewFloats<2> drawn(Floats<2> means, Floats<2> positions, Floats<1> shares) {
  const Index count = means.shape[0], axes = positions.shape[1];
  positions.expect("positions", {count, axes});
  shares.broadcast(0, axes);
  shares.expect("shares", {axes});
  require(axes <= means.shape[1], "there are more axes than coefficients");

  auto after = NewFloats<2>::copy_of(means);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < axes; ++i) after(n, i) += shares(i) * (positions(n, i) - means(n, i));
  }
  return after;
}

inline auto likelihoods(Floats<3> forecasts, Floats<4> spreads, Floats<3> priors,
                        Floats<3> positions, Floats<4> noise, double freedom, double gate) {
  const Index count = forecasts.shape[0], modes = forecasts.shape[1], axes = forecasts.shape[2];
  const Index choices = positions.shape[1];
  spreads.expect("spreads", {count, modes, axes, axes});
  priors.broadcast(1, choices);
  priors.expect("priors", {count, choices, modes});
  positions.expect("positions", {count, choices, axes});
  noise.expect("noise", {count, choices, axes, axes});

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    const Student student(D, freedom);
    std::vector<Mahalanobis> distances(modes);
    auto density = NewFloats<2>::of(count, choices);
    auto shares = NewFloats<2>::of(count * choices, modes);
    auto inflations = NewFloats<2>::of(count * choices, modes);
    for (Index n = 0; n < count; ++n) {
      for (Index c = 0; c < choices; ++c) {
        double *share = shares.at(n * choices + c), *inflation = inflations.at(n * choices + c);
        for (Index k = 0; k < modes; ++k) {
          const Vector<D> offset = difference<D>(positions.at(n, c), forecasts.at(n, k));
          Matrix<D> scale;
          for (Index i = 0; i < D * D; ++i) scale[i] = noise.at(n, c)[i] + spreads.at(n, k)[i];
          distances[k] = mahalanobis<D>(offset, scale);
          inflation[k] = maximum((freedom + distances[k].squared) / (freedom + D), 1);
        }
        for (Index k = 0; k < modes; ++k) {
          share[k] = distances[k].squared > gate ? 0 : priors(n, c, k) * student(distances[k]);
        }
        density(n, c) = std::accumulate(share, share + modes, 0.0);
        for (Index k = 0; k < modes; ++k) share[k] /= density(n, c);
      }
    }
    return std::tuple(density, shares, inflations);
  });
}

// One mode's part of correct.
template <Index R, class Size>
void correct_one(double* c, double* p, const double* h, const double* y, const Matrix<R>& noise,
                 Size m) {
  constexpr Fixed<R> r;
  double cross[R * kMostCoefficients], gain[R * kMostCoefficients];  // H P and G^T
  Matrix<R> spread;
  Vector<R> innovation;
  multiply(h, p, r, m, m, cross);
  multiply_transposed(cross, h, r, m, r, spread.data());
  for (Index i = 0; i < R * R; ++i) spread[i] += noise[i];
  multiply(inverse<R>(spread).data(), cross, r, r, m, gain);
  for (Index i = 0; i < R; ++i) innovation[i] = y[i] - dot(h + i * m, c, m);
  for (Index i = 0; i < R; ++i) {
    add_scaled(c, innovation[i], gain + i * m, m);
    for (Index j = 0; j < m; ++j) add_scaled(p + j * m, -gain[i * m + j], cross + i * m, m);
  }
}

inline Gaussians correct(Floats<3> means, Floats<4> covariances, Floats<3> design,
                         Floats<2> measured, Floats<3> noise, Floats<2> inflations,
                         Floats<2> straying, Floats<3> wobbles, double real_share) {
  const Index count = means.shape[0], modes = means.shape[1], size = means.shape[2];
  const Index rank = design.shape[1];
  covariances.expect("covariances", {count, modes, size, size});
  design.broadcast(0, count);
  design.expect("design", {count, rank, size});
  measured.expect("measured", {count, rank});
  noise.expect("noise", {count, rank, rank});
  inflations.broadcast(0, count), inflations.broadcast(1, modes);
  inflations.expect("inflations", {count, modes});
  straying.broadcast(0, count), straying.broadcast(1, modes);
  straying.expect("straying", {count, modes});
  wobbles.broadcast(0, count);
  wobbles.expect("wobbles", {count, rank, rank});
  require(rank <= size, "more is measured than there are coefficients");

  return with_axes(rank, [&](auto r) {
    constexpr Index R = decltype(r)::value;
    return with_coefficients(size, [&](auto m) -> Gaussians {
      auto new_means = NewFloats<3>::copy_of(means);
      auto new_covariances = NewFloats<4>::copy_of(covariances);
      for (Index n = 0; n < count; ++n) {
        for (Index k = 0; k < modes; ++k) {
          double* p = new_covariances.at(n, k);
          Matrix<R> whole;
          for (Index i = 0; i < R * R; ++i) {
            whole[i] = inflations(n, k) * noise.at(n)[i] + (1 - real_share) * wobbles.at(n)[i];
          }
          for (Index i = 0; i < R; ++i) {
            whole[i * R + i] += straying(n, k);
            add_scaled(p + i * m, real_share, wobbles.at(n, i), r);
          }
          correct_one<R>(new_means.at(n, k), p, design.at(n), measured.at(n), whole, m);
        }
      }
      return {new_means, new_covariances};
    });
  });
}

inline auto rescale(Floats<1> scales, Floats<1> variances, double per_variance, double slack,
                    Floats<2> weights, Floats<1> rates) {
  const Index count = scales.shape[0], modes = rates.shape[0];
  variances.expect("variances", {count});
  weights.expect("weights", {count, modes});

  auto held = NewFloats<1>::of(count), typical = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    const double fresh = per_variance * variances(n);
    held(n) = scales(n) == 0 ? fresh : minimum(maximum(scales(n), fresh / slack), fresh * slack);
    typical(n) = held(n) * square(square(dot(weights.at(n), rates.at(), modes)));
  }
  return std::tuple(held, typical);
}

// Matches Gaussians to mixtures of one target's modes. A row of its tables is a first moment about
// the last mode's mean, and then the lower triangle of the second.
template <class Size>
class Matcher {
 public:
  Matcher(Index modes, Size m) : modes_(modes), m_(m), moments_(modes * width()), sum_(width()) {}

  void load(const double* means, const double* covariances) {
    origin_ = means + (modes_ - 1) * m_;
    for (Index k = 0; k < modes_; ++k) {
      double *first = &moments_[k * width()], *second = first + m_;
      const double* p = covariances + k * m_ * m_;
      for (Index i = 0; i < m_; ++i) first[i] = means[k * m_ + i] - origin_[i];
      for (Index i = 0; i < m_; ++i) {
        for (Index j = 0; j <= i; ++j) {
          *second++ = (p[i * m_ + j] + p[j * m_ + i]) / 2 + first[i] * first[j];
        }
      }
    }
  }

  // The mean and covariance of the mixture, with each coefficient times its scaling.
  void match(const double* shares, const double* scaling, double* mean, double* covariance) {
    multiply(shares, moments_.data(), Fixed<1>(), modes_, width(), sum_.data());
    const double *first = sum_.data(), *second = first + m_;
    for (Index i = 0; i < m_; ++i) {
      mean[i] = (origin_[i] + first[i]) * scaling[i];
      for (Index j = 0; j <= i; ++j) {
        const double central = (*second++ - first[i] * first[j]) * scaling[i] * scaling[j];
        covariance[i * m_ + j] = covariance[j * m_ + i] = central;
      }
    }
  }

 private:
  Index width() const { return m_ + m_ * (m_ + 1) / 2; }

  Index modes_;
  Size m_;
  std::vector<double> moments_, sum_;
  const double* origin_ = nullptr;
};

inline auto interact(Floats<3> means, Floats<4> covariances, Floats<2> weights,
                     Floats<3> transitions, Integers<1> kinds, Index axes, Floats<1> speedups) {
  const Index count = means.shape[0], modes = means.shape[1], size = means.shape[2];
  covariances.expect("covariances", {count, modes, size, size});
  weights.expect("weights", {count, modes});
  transitions.expect("transitions", {transitions.shape[0], modes, modes});
  kinds.expect("kinds", {count});
  require_rows(kinds, transitions.shape[0]);
  speedups.broadcast(0, count);
  speedups.expect("speedups", {count});
  require(modes > 0 && 0 < axes && axes <= kMostAxes, "there must be a mode, and 1 to 3 axes");

  return with_coefficients(size, [&](auto m) {
    auto new_means = NewFloats<3>::of(count, modes, size);
    auto new_covariances = NewFloats<4>::of(count, modes, size, size);
    auto after = NewFloats<2>::of(count, modes), mean = NewFloats<2>::of(count, size);
    auto covariance = NewFloats<3>::of(count, size, size);
    Matcher matcher(modes, m);
    std::vector<double> shares(modes), scaling(size);
    for (Index n = 0; n < count; ++n) {
      const double *weight = weights.at(n), *chance = transitions.at(kinds(n));
      for (Index i = 0; i < m; ++i) scaling[i] = axes <= i && i < 2 * axes ? speedups(n) : 1;
      matcher.load(means.at(n), covariances.at(n));
      matcher.match(weight, scaling.data(), mean.at(n), covariance.at(n));
      multiply(weight, chance, Fixed<1>(), modes, modes, after.at(n));
      for (Index j = 0; j < modes; ++j) {
        const double whole = after(n, j);
        for (Index k = 0; k < modes; ++k) shares[k] = weight[k] * chance[k * modes + j] / whole;
        matcher.match(shares.data(), scaling.data(), new_means.at(n, j), new_covariances.at(n, j));
      }
    }
    return std::tuple(new_means, new_covariances, after, mean, covariance);
  });
}
