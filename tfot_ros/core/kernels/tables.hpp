// The twins of tables.py, which says what each one does.
#pragma once

#include <pybind11/stl.h>
#include <structmember.h>

#include <string_view>
#include <vector>

#include "arrays.hpp"

using Parts = std::vector<py::object>;

constexpr int kMostRank = 4;

// Rows that follow each other in one of the parts.
struct Run {
  static constexpr Index kAll = -1;
  Index part, first, count;
};

inline char kind_of(py::handle array) {
  return py::detail::array_descriptor_proxy(fields(array).descr)->kind;
}

inline PyObject** objects(py::handle array) {
  return reinterpret_cast<PyObject**>(fields(array).data);
}

// Makes the parts contiguous and of one type, so that their rows can be copied as bytes.
inline void make_alike(Parts& parts) {
  const auto is_ready = [&](py::handle part) {
    return is_contiguous(part) &&
           (fields(part).descr == fields(parts[0]).descr ||
            NumPy::get().PyArray_EquivTypes_(fields(part).descr, fields(parts[0]).descr));
  };
  if (!std::all_of(parts.begin(), parts.end(), is_ready)) {
    const auto numpy = py::module_::import("numpy");
    const py::object type = numpy.attr("result_type")(*py::cast(parts));
    for (py::object& part : parts) part = numpy.attr("require")(part, type, "CAE");
    require(std::all_of(parts.begin(), parts.end(), is_ready), "the parts must be of one type");
  }
  const auto& model = fields(parts[0]);
  require(std::string_view("biufcO").find(kind_of(parts[0])) != std::string_view::npos,
          "a column must hold numbers or objects");
  require(0 < model.nd && model.nd <= kMostRank, "a column must have 1 to 4 axes");
  for (py::handle part : parts) {
    require(
        fields(part).nd == model.nd && std::equal(model.dimensions + 1, model.dimensions + model.nd,
                                                  fields(part).dimensions + 1),
        "the parts' rows must have one shape");
  }
}

inline py::object gathered_column(Parts& parts, const std::vector<Run>& runs) {
  make_alike(parts);
  const auto& model = fields(parts[0]);
  const auto rows_of = [&](const Run& run) { return fields(parts[run.part]).dimensions[0]; };
  const auto count_of = [&](const Run& run) { return run.count < 0 ? rows_of(run) : run.count; };
  Index shape[kMostRank] = {0};
  std::copy_n(model.dimensions + 1, model.nd - 1, shape + 1);
  for (const Run& run : runs) {
    if (run.first < 0 || run.first > rows_of(run) - count_of(run)) {
      throw py::index_error("a row is out of bounds for a length of " +
                            std::to_string(rows_of(run)));
    }
    require(count_of(run) <= PY_SSIZE_T_MAX - shape[0], "there are too many rows");
    shape[0] += count_of(run);
  }

  py::object column = allocate(model.descr, model.nd, shape);
  if (std::count(shape, shape + model.nd, 0)) return column;
  const Index row_bytes = fields(column).strides[0];
  char* end = fields(column).data;
  for (const Run& run : runs) {
    const char* source = fields(parts[run.part]).data + run.first * row_bytes;
    end = std::copy_n(source, count_of(run) * row_bytes, end);
  }
  if (kind_of(column) == 'O') {
    std::for_each(objects(column), reinterpret_cast<PyObject**>(end), Py_IncRef);
  }
  return column;
}

// Whether its instances are no more than their slots, and so can be made by filling those.
inline bool is_record(PyTypeObject* type) {
  return type->tp_new == PyBaseObject_Type.tp_new && type->tp_members && type->tp_members->name &&
         PyType_HasFeature(type, Py_TPFLAGS_HEAPTYPE);
}

// A table like the first of the parts, of these runs of their rows.
inline py::object gathered(Parts& parts, const std::vector<Run>& runs, int depth = 0) {
  const py::handle first = parts[0];
  PyTypeObject* type = Py_TYPE(first.ptr());
  for (py::handle part : parts) {
    if (part.is_none()) return py::none();
  }
  if (NumPy::get().PyArray_Check_(first.ptr())) return gathered_column(parts, runs);
  if (type != &PyTuple_Type && type != &PyDict_Type && !is_record(type)) return parts[0];

  require(depth < 8, "the tables are nested too deeply");
  for (py::handle part : parts) require(Py_TYPE(part.ptr()) == type, "the tables must be alike");
  Parts columns(parts.size());
  const auto column = [&](auto get) {
    for (std::size_t i = 0; i < parts.size(); ++i) columns[i] = owned(get(parts[i].ptr()));
    return gathered(columns, runs, depth + 1);
  };
  if (type == &PyTuple_Type) {
    py::tuple table(py::len(first));
    for (Index i = 0; i < Index(table.size()); ++i) {
      table[i] = column([i](PyObject* part) { return PySequence_GetItem(part, i); });
    }
    return table;
  }
  if (type == &PyDict_Type) {
    py::dict table;
    for (py::handle name : first) {
      table[name] = column([name](PyObject* part) { return PyObject_GetItem(part, name.ptr()); });
    }
    return table;
  }
  py::object table = owned(type->tp_alloc(type, 0));
  for (PyMemberDef* slot = type->tp_members; slot->name; ++slot) {
    const py::object value = column(
        [slot](PyObject* part) { return PyMember_GetOne(reinterpret_cast<char*>(part), slot); });
    succeed(PyMember_SetOne(reinterpret_cast<char*>(table.ptr()), slot, value.ptr()));
  }
  return table;
}

inline py::object take(py::object table, Integers<1> rows) {
  std::vector<Run> runs;
  runs.reserve(rows.size());
  for (Index n = 0; n < rows.size(); ++n) {
    if (n > 0 && rows(n) > 0 && rows(n) - 1 == rows(n - 1)) {
      ++runs.back().count;
    } else {
      runs.push_back({0, Index(rows(n)), 1});
    }
  }
  Parts parts{table};
  return gathered(parts, runs);
}

inline py::object join(Parts tables) {
  require(!tables.empty(), "there must be a table");
  std::vector<Run> runs(tables.size());
  for (Index n = 0; n < Index(runs.size()); ++n) runs[n] = {n, 0, Run::kAll};
  return gathered(tables, runs);
}

inline py::object pick(Parts tables, std::vector<Index> rows) {
  require(!tables.empty() && rows.size() == tables.size(), "there must be tables, and a row each");
  std::vector<Run> runs(tables.size());
  for (Index n = 0; n < Index(runs.size()); ++n) runs[n] = {n, rows[n], 1};
  return gathered(tables, runs);
}

// It fills the slots itself, since a frozen dataclass's constructor sets each one by a call.
inline py::list records(py::object kind, py::iterable columns, Index count) {
  auto* type = reinterpret_cast<PyTypeObject*>(kind.ptr());
  require(PyType_Check(kind.ptr()) && is_record(type) && count >= 0,
          "it takes a dataclass with slots, and a count");
  const py::tuple names = kind.attr("__slots__"), all(columns);
  require(all.size() == names.size(), "there must be a column for each field");

  Parts made(count);
  for (py::object& record : made) record = owned(type->tp_alloc(type, 0));
  for (std::size_t i = 0; i < names.size(); ++i) {
    const py::object values = py::iter(all[i]), slot = kind.attr(names[i]);
    const descrsetfunc set = Py_TYPE(slot.ptr())->tp_descr_set;
    require(set, "each field must have a slot");
    for (py::handle record : made) {
      PyObject* value = PyIter_Next(values.ptr());
      require(value || PyErr_Occurred(), "a column is too short");
      succeed(set(slot.ptr(), record.ptr(), owned(value).ptr()));
    }
  }
  return py::cast(made);
}

inline py::object appended(py::object tuples, std::vector<Index> starts, Parts items) {
  require(is_contiguous(tuples) && kind_of(tuples) == 'O' && fields(tuples).nd == 1,
          "tuples must be a contiguous column of objects");
  const Index count = fields(tuples).dimensions[0];
  require(count == Index(starts.size()) && count == Index(items.size()),
          "each tuple must have a start and an item");

  py::object after = allocate(fields(tuples).descr, 1, &count);
  for (Index n = 0; n < count; ++n) {
    const auto before = py::reinterpret_borrow<py::object>(objects(tuples)[n]);
    require(before && PyTuple_Check(before.ptr()), "each must be a tuple");
    const Index length = PyTuple_GET_SIZE(before.ptr());
    require(0 <= starts[n] && starts[n] <= length, "a start lies outside its tuple");
    PyObject* longer = owned(PyTuple_New(length - starts[n] + 1)).release().ptr();
    for (Index i = starts[n]; i <= length; ++i) {
      const py::handle item = i < length ? PyTuple_GET_ITEM(before.ptr(), i) : items[n].ptr();
      PyTuple_SET_ITEM(longer, i - starts[n], item.inc_ref().ptr());
    }
    objects(after)[n] = longer;
  }
  return after;
}
