/* Lab code is compiled with -fsanitize=undefined, which calls these when it finds undefined
 * behaviour. The backtrace gives the line, so only the kind is reported. */
#include "cpu/crash.h"

#define HANDLER(name, kind)                                                                        \
    _Noreturn void __ubsan_handle_##name(void)                                                     \
    {                                                                                              \
        crash("undefined what=" kind);                                                             \
    }

HANDLER(add_overflow_abort, "overflow")
HANDLER(sub_overflow_abort, "overflow")
HANDLER(mul_overflow_abort, "overflow")
HANDLER(negate_overflow_abort, "overflow")
HANDLER(divrem_overflow_abort, "division")
HANDLER(shift_out_of_bounds_abort, "shift")
HANDLER(out_of_bounds_abort, "index")
HANDLER(vla_bound_not_positive_abort, "array-size")
HANDLER(load_invalid_value_abort, "value")
HANDLER(invalid_builtin_abort, "builtin")
HANDLER(nonnull_arg_abort, "null")
HANDLER(nonnull_return_v1_abort, "null")
HANDLER(alignment_assumption_abort, "alignment")
HANDLER(function_type_mismatch_abort, "call")
HANDLER(builtin_unreachable, "unreachable")

struct type_mismatch {
    const char *file;
    uint32_t line, column;
    const void *type;
    uint8_t log_alignment;
};

_Noreturn void __ubsan_handle_type_mismatch_v1_abort(const struct type_mismatch *data,
                                                     uintptr_t pointer)
{
    uintptr_t misalignment = pointer & (((uintptr_t)1 << data->log_alignment) - 1);
    const char *kind = !pointer ? "null" : misalignment ? "alignment" : "object-size";
    crash("undefined what=%s address=%#lx", kind, (unsigned long)pointer);
}
