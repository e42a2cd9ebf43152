/* Which vector kernels this CPU can run. */
#include "literals/cpu.h"

#ifdef __x86_64__
#include <cpuid.h>
#include <stdbool.h>

/* Not every compiler's __builtin_cpu_supports knows it. */
static bool has_lzcnt(void)
{
    unsigned a, b, c, d;
    return __get_cpuid(0x80000001, &a, &b, &c, &d) && c & bit_LZCNT;
}
#endif

enum kernel_set cpu_kernel_set(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("popcnt") || !has_lzcnt())
        return KERNELS_PORTABLE;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
        return KERNELS_AVX2;
    return KERNELS_AVX512;
#else
    return KERNELS_PORTABLE;
#endif
}
