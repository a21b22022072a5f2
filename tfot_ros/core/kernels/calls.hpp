// Calls from Python. pybind11's dispatcher, which weighs overloads and keywords, takes longer than
// most kernels do. So this one only converts each argument in turn, with pybind11's casters.
#pragma once

#include <pybind11/pybind11.h>

#include <exception>
#include <string>
#include <tuple>
#include <utility>

#include "arrays.hpp"

template <class Parameter>
py::detail::make_caster<Parameter> converted(PyObject* argument, std::size_t place) {
  py::detail::make_caster<Parameter> caster;
  if (!caster.load(argument, true)) {
    throw py::type_error("argument " + std::to_string(place + 1) + " has the wrong type or rank");
  }
  return caster;
}

template <class Result, class... Parameters, std::size_t... Places>
py::handle invoke(Result (*kernel)(Parameters...), PyObject* const* arguments,
                  std::index_sequence<Places...>) {
  using py::detail::cast_op, py::detail::make_caster;
  return make_caster<Result>::cast(
      kernel(cast_op<Parameters>(converted<Parameters>(arguments[Places], Places))...),
      py::return_value_policy::move, {});
}

template <class Result, class... Parameters>
py::handle invoke(Result (*kernel)(Parameters...), PyObject* const* arguments, Py_ssize_t count) {
  if (count != sizeof...(Parameters)) {
    throw py::type_error("it takes " + std::to_string(sizeof...(Parameters)) + " arguments");
  }
  return invoke(kernel, arguments, std::index_sequence_for<Parameters...>());
}

// Hands the exception that is being handled on to Python.
inline PyObject* refusal() noexcept {
  try {
    throw;
  } catch (py::error_already_set& error) {
    error.restore();
  } catch (const py::builtin_exception& error) {
    error.set_error();
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
  return nullptr;
}

template <auto Kernel>
PyObject* call(PyObject*, PyObject* const* arguments, Py_ssize_t count) noexcept {
  try {
    return invoke(Kernel, arguments, count).ptr();
  } catch (const std::exception&) {
    return refusal();
  }
}

template <auto Kernel>
void define(py::module_& module, const char* name) {
  const auto function = reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call<Kernel>));
  static PyMethodDef table[] = {{name, function, METH_FASTCALL, nullptr}, {}};
  succeed(PyModule_AddFunctions(module.ptr(), table));
}
