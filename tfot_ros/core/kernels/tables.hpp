// The twins of tables.py, which says what each one does.
#pragma once

#include <pybind11/stl.h>

#include <optional>
#include <tuple>
#include <vector>

#include "arrays.hpp"

// A column whose rows can be copied as bytes. Any other is left to its own methods.
class Column {
 public:
  static bool fits(py::handle column) {
    return is_contiguous(column) && fields(column).nd > 0 && fields(column).nd <= kMostRank &&
           std::string_view("bifO").find(kind_of(column)) != std::string_view::npos;
  }

  explicit Column(py::handle column) : array_(py::reinterpret_borrow<py::object>(column)) {}

  // A new one of so many rows, each like the model's. Its first stride is the size of a row,
  // unless that has no values.
  Column(const Column& model, Index rows) {
    const auto& like = fields(model.array_);
    Index shape[kMostRank];
    std::copy_n(like.dimensions, like.nd, shape);
    shape[0] = rows;
    array_ = allocate(like.descr, like.nd, shape);
    row_bytes_ = std::count(shape, shape + like.nd, 0) ? 0 : fields(array_).strides[0];
    has_objects_ = kind_of(array_) == 'O';
  }

  Index rows() const { return fields(array_).dimensions[0]; }

  bool is_like(const Column& other) const {
    const auto &own = fields(array_), &their = fields(other.array_);
    return own.descr == their.descr &&
           std::equal(own.dimensions + 1, own.dimensions + own.nd, their.dimensions + 1,
                      their.dimensions + their.nd);
  }

  // Into rows of a new column that are still empty.
  void fill(Index row, const Column& source, Index first, Index count) {
    char* target = fields(array_).data + row * row_bytes_;
    const Index bytes = count * row_bytes_;
    std::copy_n(fields(source.array_).data + first * row_bytes_, bytes, target);
    for (Index i = 0; has_objects_ && i < bytes / Index(sizeof(PyObject*)); ++i) {
      Py_XINCREF(reinterpret_cast<PyObject**>(target)[i]);
    }
  }

  const py::object& array() const { return array_; }

 private:
  static constexpr int kMostRank = 4;

  static char kind_of(py::handle array) {
    return py::detail::array_descriptor_proxy(fields(array).descr)->kind;
  }

  py::object array_;
  Index row_bytes_ = 0;
  bool has_objects_ = false;
};

// The arrays as columns, if each fits and all are alike; else none.
inline std::vector<Column> alike(const py::tuple& arrays) {
  std::vector<Column> columns;
  columns.reserve(arrays.size());
  for (py::handle array : arrays) {
    if (!Column::fits(array) || !columns.emplace_back(array).is_like(columns[0])) return {};
  }
  return columns;
}

inline py::object taken(py::handle array, const Integers<1>& rows) {
  if (array.is_none()) return py::none();
  if (!Column::fits(array)) return array.attr("take")(rows, 0);
  const Column column(array);
  require_rows(rows, column.rows());
  Column result(column, rows.shape[0]);
  for (Index n = 0; n < rows.shape[0]; ++n) result.fill(n, column, rows(n), 1);
  return result.array();
}

inline py::list take(py::iterable columns, Integers<1> rows) {
  py::list result;
  for (py::handle column : columns) result.append(taken(column, rows));
  return result;
}

inline py::object joined(const py::tuple& arrays, const std::optional<Integers<1>>& rows) {
  const std::vector<Column> parts = alike(arrays);
  Index length = 0;
  const auto overflows = [&](const Column& part) {
    if (part.rows() > PY_SSIZE_T_MAX - length) return true;
    length += part.rows();
    return false;
  };
  if (parts.empty() || std::any_of(parts.begin(), parts.end(), overflows)) {
    py::object whole = py::module_::import("numpy").attr("concatenate")(arrays);
    return rows ? taken(whole, *rows) : whole;
  }
  Column result(parts[0], rows ? rows->shape[0] : length);
  if (rows) require_rows(*rows, length);
  Index first = 0;
  for (const Column& part : parts) {
    if (!rows) result.fill(first, part, 0, part.rows());
    for (Index n = 0; rows && n < rows->shape[0]; ++n) {
      const Index row = (*rows)(n)-first;
      if (0 <= row && row < part.rows()) result.fill(n, part, row, 1);
    }
    first += part.rows();
  }
  return result.array();
}

inline py::list join(py::iterable columns, std::optional<Integers<1>> rows) {
  py::list result;
  for (py::handle parts : columns) {
    result.append(joined(py::reinterpret_borrow<py::object>(parts), rows));
  }
  return result;
}

inline py::object pick(py::sequence arrays, Integers<1> rows) {
  const py::tuple all(arrays);
  rows.expect("rows", {Index(all.size())});
  const std::vector<Column> columns = alike(all);
  if (columns.empty()) {
    py::list picked;
    for (Index n = 0; n < rows.shape[0]; ++n) picked.append(all[n][py::int_(rows(n))]);
    return py::module_::import("numpy").attr("array")(picked);
  }
  Column result(columns[0], rows.shape[0]);
  for (Index n = 0; n < rows.shape[0]; ++n) {
    if (rows(n) < 0 || rows(n) >= columns[n].rows())
      throw py::index_error("a row is out of bounds");
    result.fill(n, columns[n], rows(n), 1);
  }
  return result.array();
}

inline auto greatest(Floats<1> values, Integers<1> kinds, Index kind, double least, Index count) {
  kinds.expect("kinds", values.shape);
  require(count > 0, "count must be positive");

  std::vector<Index> rows;
  rows.reserve(values.size());
  for (Index n = 0; n < values.size(); ++n) {
    if (kinds(n) == kind && values(n) > least) rows.push_back(n);
  }
  if (Index(rows.size()) > count) {
    std::stable_sort(rows.begin(), rows.end(),
                     [&](Index a, Index b) { return values(a) > values(b); });
    rows.resize(count);
    least = values(rows.back());
  }
  auto chosen = NewIntegers<1>::of(rows.size());
  std::copy(rows.begin(), rows.end(), chosen.at());
  return std::tuple(chosen, least);
}
