/* Which vector kernels this CPU can run. */
#include "literals/cpu.h"

enum kernel_set cpu_kernel_set(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("popcnt"))
        return KERNELS_PORTABLE;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
        return KERNELS_AVX2;
    return KERNELS_AVX512;
#else
    return KERNELS_PORTABLE;
#endif
}
