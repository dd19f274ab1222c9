/* Lab code is compiled with -fsanitize=undefined, which calls these when it finds undefined
 * behaviour. The backtrace gives the line, so little but the kind is reported. */
#include "cpu/crash.h"
#include <stdbool.h>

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
HANDLER(vla_bound_not_positive_abort, "array-size")
HANDLER(load_invalid_value_abort, "value")
HANDLER(invalid_builtin_abort, "builtin")
HANDLER(nonnull_arg_abort, "null")
HANDLER(nonnull_return_v1_abort, "null")
HANDLER(alignment_assumption_abort, "alignment")
HANDLER(function_type_mismatch_abort, "call")
HANDLER(builtin_unreachable, "unreachable")

struct integer_type {
    uint16_t kind;
    uint16_t is_signed : 1, log_width : 15;
};

struct out_of_bounds {
    const char *file;
    uint32_t line, column;
    const void *array_type;
    const struct integer_type *index_type;
};

/* An index that is wider than a pointer comes by its address. */
_Noreturn void __ubsan_handle_out_of_bounds_abort(const struct out_of_bounds *data, uintptr_t value)
{
    unsigned width = 1U << data->index_type->log_width;
    uint64_t index = width > 8 * sizeof value ? *(const uint64_t *)value : value;
    if (width < 64)
        index &= (1ULL << width) - 1;
    bool negative = data->index_type->is_signed && width <= 64 && index >> (width - 1);
    if (negative)
        index = (width < 64 ? 1ULL << width : 0) - index;
    crash("undefined what=index index=%#llx negative=%d", (unsigned long long)index, negative);
}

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
