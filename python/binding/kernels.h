// The kernels that sigmill.scipy calls. It has made each array native, aligned and C-contiguous.
#pragma once

#include "arrays.h"

namespace sigmill::python {

void define_kernels(nb::module_& module);

}  // namespace sigmill::python
