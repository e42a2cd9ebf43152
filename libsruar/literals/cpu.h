/* Which vector kernels this CPU can run. */
#ifndef LITERALS_CPU_H
#define LITERALS_CPU_H

/* Each set includes those before it, and all give the same bytes. */
enum kernel_set {
    KERNELS_PORTABLE,
    KERNELS_AVX2,  /* with BMI1, BMI2, FMA, LZCNT and POPCNT */
    KERNELS_AVX512 /* F, BW, DQ and VL */
};

/* The widest set that the CPU and the operating system support. */
enum kernel_set cpu_kernel_set(void);

#endif
