/* The callbacks that libsruar makes into Python. Each context is a `Callbacks` of _handle.py.
 *
 * ctypes could make these, but it drops the exceptions that they raise, and with them any Ctrl-C
 * whose handler happens to run inside one. Here they are kept, to be raised after the call. */
#define Py_LIMITED_API 0x030b0000
#include <Python.h>

#include <sruar.h>

#include <errno.h>
#include <string.h>
#include <time.h>

/* Taking the GIL can cost 5 ms where other threads are busy, so signals are checked rarely. */
enum { POLL_MILLISECONDS = 50 };

SRUAR_API bool sruar_python_cancelled(void *context);
SRUAR_API void sruar_python_warn(void *context, const char *message);
SRUAR_API void sruar_python_fault(void *context, const sruar_fault *fault);
SRUAR_API int sruar_python_length(void *context, uint64_t *bytes);
SRUAR_API int sruar_python_read(void *context, uint64_t offset, void *data, size_t bytes);
SRUAR_API int sruar_python_input(void *context, void *data, size_t bytes, size_t *got);
SRUAR_API int sruar_python_output(void *context, const void *data, size_t bytes);

/* Moves the pending exception to the context's list of failures. */
static void keep_failure(PyObject *callbacks)
{
    PyObject *type = NULL;
    PyObject *value = NULL;
    PyObject *traceback = NULL;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback)
        PyException_SetTraceback(value, traceback);
    PyObject *failures = PyObject_GetAttrString(callbacks, "failures");
    if (!failures || PyList_Append(failures, value) < 0)
        PyErr_WriteUnraisable(callbacks);
    Py_XDECREF(failures);
    Py_XDECREF(type);
    Py_XDECREF(value);
    Py_XDECREF(traceback);
}

/* Calls method(address, bytes, offset), which returns a number. Gives 0 or an errno value. */
static int call(PyObject *callbacks, const char *method, const void *data, size_t bytes,
                uint64_t offset, uint64_t *result)
{
    PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *number =
        PyObject_CallMethod(callbacks, method, "KKK", (unsigned long long)(uintptr_t)data,
                            (unsigned long long)bytes, (unsigned long long)offset);
    if (number && result)
        *result = PyLong_AsUnsignedLongLong(number);
    Py_XDECREF(number);
    bool failed = PyErr_Occurred() != NULL;
    if (failed)
        keep_failure(callbacks);
    PyGILState_Release(gil);
    /* Not EIO, which would say that the medium has lost these bytes. */
    return failed ? ECANCELED : 0;
}

bool sruar_python_cancelled(void *context)
{
    static _Thread_local int64_t due;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    int64_t now = (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if (now < due)
        return false;

    PyGILState_STATE gil = PyGILState_Ensure();
    if (PyErr_CheckSignals() < 0)
        keep_failure(context);
    PyGILState_Release(gil);
    uint64_t failures = 0;
    bool cancelled = call(context, "count_failures", NULL, 0, 0, &failures) != 0 || failures > 0;
    due = cancelled ? now : now + POLL_MILLISECONDS;
    return cancelled;
}

void sruar_python_warn(void *context, const char *message)
{
    call(context, "warn", message, strlen(message), 0, NULL);
}

void sruar_python_fault(void *context, const sruar_fault *fault)
{
    call(context, "fault", fault, sizeof *fault, 0, NULL);
}

int sruar_python_length(void *context, uint64_t *bytes)
{
    return call(context, "length", NULL, 0, 0, bytes);
}

int sruar_python_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    return call(context, "read", data, bytes, offset, NULL);
}

int sruar_python_input(void *context, void *data, size_t bytes, size_t *got)
{
    uint64_t result = 0;
    int code = call(context, "input", data, bytes, 0, &result);
    *got = (size_t)result;
    return code;
}

int sruar_python_output(void *context, const void *data, size_t bytes)
{
    return call(context, "output", data, bytes, 0, NULL);
}
