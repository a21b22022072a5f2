// Arrays as the kernels see them. Each is checked at the door, so that no loop can leave it.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <type_traits>

namespace py = pybind11;

using Index = py::ssize_t;

inline void require(bool condition, const char* complaint) {
  if (!condition) throw py::value_error(complaint);
}

// Of the results of Python's own functions.
inline py::object owned(PyObject* result) {
  if (!result) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

inline void succeed(int status) {
  if (status != 0) throw py::error_already_set();
}

// pybind11's own array class takes longer to check or make a small array than a kernel takes to
// fill it, so these few use the layer beneath that class.
using NumPy = py::detail::npy_api;

inline const auto& fields(py::handle array) { return *py::detail::array_proxy(array.ptr()); }

inline bool is_contiguous(py::handle array) {
  constexpr int wanted = NumPy::NPY_ARRAY_C_CONTIGUOUS_ | NumPy::NPY_ARRAY_ALIGNED_;
  return NumPy::get().PyArray_Check_(array.ptr()) && (fields(array).flags & wanted) == wanted;
}

inline py::object allocate(py::handle type, int rank, const Index* shape) {
  const auto& numpy = NumPy::get();
  return owned(numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, type.inc_ref().ptr(), rank, shape,
                                           nullptr, nullptr, 0, nullptr));
}

// A contiguous NumPy array. T is const for an argument, which a kernel never changes.
template <class T, int Rank>
class Array {
 public:
  using Shape = std::array<Index, Rank>;
  using Value = std::remove_const_t<T>;

  Array() = default;

  // Of whatever NumPy converts without loss. It has no owner unless that has this rank.
  static Array from(py::handle source) {
    using Converted = py::array_t<Value, py::array::c_style | NumPy::NPY_ARRAY_ALIGNED_>;
    const bool is_ready = is_contiguous(source) && fields(source).descr == type().ptr();
    py::object array =
        is_ready ? py::reinterpret_borrow<py::object>(source) : Converted::ensure(source);
    return array && fields(array).nd == Rank ? Array(std::move(array)) : Array();
  }

  // A new one, not yet filled.
  template <class... Lengths>
  static Array of(Lengths... lengths) {
    static_assert(sizeof...(lengths) == Rank);
    return Array(allocate(type(), Rank, Shape{Index(lengths)...}.data()));
  }

  static Array full(const Shape& lengths, Value value) {
    Array array(allocate(type(), Rank, lengths.data()));
    std::fill_n(array.at(), array.size(), value);
    return array;
  }

  static Array zeros(const Shape& lengths) { return full(lengths, 0); }

  static Array copy_of(const Array<const T, Rank>& source) {
    Array array(allocate(type(), Rank, source.shape.data()));
    std::copy_n(source.at(), array.size(), array.at());
    return array;
  }

  Index size() const { return shape[0] * strides_[0]; }

  // The block at these leading indices.
  template <class... Indices>
  T* at(Indices... indices) const {
    static_assert(sizeof...(indices) <= Rank);
    Index offset = 0;
    [[maybe_unused]] int axis = 0;
    ((offset += Index(indices) * strides_[axis++]), ...);
    return data_ + offset;
  }

  template <class... Indices>
  T& operator()(Indices... indices) const {
    static_assert(sizeof...(indices) == Rank);
    return *at(indices...);
  }

  void expect(const char* name, const Shape& wanted) const {
    if (shape != wanted) {
      throw py::value_error(std::string(name) + " must have shape " + text(wanted) + ", not " +
                            text(shape));
    }
  }

  // As in NumPy, an axis of length 1 stands for any length. Blocks must not span it.
  void broadcast(int axis, Index length) {
    if (shape[axis] == 1) shape[axis] = length, strides_[axis] = 0;
  }

  const py::object& owner() const { return owner_; }

  Shape shape{};

 private:
  explicit Array(py::object array) : owner_(std::move(array)) {
    data_ = reinterpret_cast<T*>(fields(owner_).data);
    Index stride = 1;
    for (int axis = Rank - 1; axis >= 0; --axis) {
      shape[axis] = fields(owner_).dimensions[axis];
      strides_[axis] = stride;
      stride *= shape[axis];
    }
  }

  static py::handle type() {
    static const py::handle kept = py::dtype::of<Value>().release();
    return kept;
  }

  static std::string text(const Shape& lengths) {
    std::string joined;
    for (Index length : lengths) joined += (joined.empty() ? "" : ", ") + std::to_string(length);
    return "(" + joined + ")";
  }

  py::object owner_;
  T* data_ = nullptr;
  Shape strides_{};
};

template <int Rank>
using Floats = Array<const double, Rank>;
template <int Rank>
using Integers = Array<const std::int64_t, Rank>;
template <int Rank>
using NewFloats = Array<double, Rank>;
template <int Rank>
using NewIntegers = Array<std::int64_t, Rank>;

template <int Rank>
void require_rows(const Integers<Rank>& rows, Index length) {
  if (std::any_of(rows.at(), rows.at() + rows.size(),
                  [&](Index i) { return i < 0 || i >= length; })) {
    throw py::index_error("a row is out of bounds for a length of " + std::to_string(length));
  }
}

namespace pybind11::detail {

template <class T, int Rank>
struct type_caster<Array<T, Rank>> {
  using Type = Array<T, Rank>;
  PYBIND11_TYPE_CASTER(Type, _("numpy.ndarray[ndim=") + _<Rank>() + _("]"));

  bool load(handle source, bool) {
    value = Type::from(source);
    return bool(value.owner());
  }

  static handle cast(const Type& array, return_value_policy, handle) {
    return array.owner().inc_ref();
  }
};

}  // namespace pybind11::detail
