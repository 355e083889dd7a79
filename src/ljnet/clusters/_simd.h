/* The three loops that the searches spend their time in.

   A vector holds all x, then all y, then all z, each padded with zeros to a multiple of LANES.
   Where the loader can choose among versions of a function, each loop is compiled for several
   instruction sets; elsewhere it is compiled for the baseline alone. */
#ifndef LJNET_SIMD_H
#define LJNET_SIMD_H

#include <stddef.h>
#include <stdlib.h> /* defines __GLIBC__ */

#define LANES 8

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define DISPATCHED __attribute__((target_clones("avx512f", "fma", "default"), unused))
#endif
#endif
#ifndef DISPATCHED
#define DISPATCHED
#endif

#define LANE_SUM(s) (((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7])))

/* Indices are ptrdiff_t: Python compiles with -fwrapv, under which int ones stop the vectoriser. */
DISPATCHED static double lj_gradient(ptrdiff_t atoms, ptrdiff_t padded,
                                     const double *__restrict x, double *__restrict gradient)
{
    /* Added to a squared distance, 1e30 makes a pair vanish. It masks the lanes with j >= i. */
    static const double masks[2 * LANES] = {0,    0,    0,    0,    0,    0,    0,    0,
                                            1e30, 1e30, 1e30, 1e30, 1e30, 1e30, 1e30, 1e30};
    const double *y = x + padded, *z = y + padded;
    double *gx = gradient, *gy = gx + padded, *gz = gy + padded;
    double energy[LANES] = {0};
    for (ptrdiff_t i = 0; i < 3 * padded; i++)
        gradient[i] = 0;
    for (ptrdiff_t i = atoms - 1; i > 0; i--) {
        double xi = x[i], yi = y[i], zi = z[i];
        double sx[LANES] = {0}, sy[LANES] = {0}, sz[LANES] = {0};
        for (ptrdiff_t j = 0; j < i; j += LANES) {
            const double *mask = masks + (i - j < LANES ? LANES - (i - j) : 0);
#pragma omp simd
            for (ptrdiff_t k = 0; k < LANES; k++) {
                double dx = xi - x[j + k], dy = yi - y[j + k], dz = zi - z[j + k];
                double r2 = 1 / (mask[k] + dx * dx + dy * dy + dz * dz);
                double r6 = r2 * r2 * r2;
                double pull = (24 - 48 * r6) * (r6 * r2);
                energy[k] += r6 * (r6 - 1);
                sx[k] += pull * dx;
                sy[k] += pull * dy;
                sz[k] += pull * dz;
                gx[j + k] -= pull * dx;
                gy[j + k] -= pull * dy;
                gz[j + k] -= pull * dz;
            }
        }
        gx[i] += LANE_SUM(sx);
        gy[i] += LANE_SUM(sy);
        gz[i] += LANE_SUM(sz);
    }
    for (ptrdiff_t i = atoms; i < padded; i++)
        gx[i] = gy[i] = gz[i] = 0;
    return 4 * LANE_SUM(energy);
}

/* One sum for each axis, so that the additions need not wait for each other. */
DISPATCHED static double lj_dot(int size, const double *a, const double *b)
{
    ptrdiff_t y = size / 3, z = 2 * y;
    double sx[LANES] = {0}, sy[LANES] = {0}, sz[LANES] = {0};
    for (ptrdiff_t i = 0; i < y; i += LANES) {
#pragma omp simd
        for (ptrdiff_t k = 0; k < LANES; k++) {
            sx[k] += a[i + k] * b[i + k];
            sy[k] += a[y + i + k] * b[y + i + k];
            sz[k] += a[z + i + k] * b[z + i + k];
        }
    }
    for (ptrdiff_t k = 0; k < LANES; k++)
        sx[k] += sy[k] + sz[k];
    return LANE_SUM(sx);
}

/* out = p a + q b, where out may be a or b. */
DISPATCHED static void lj_combine(int size, double *out, double p, const double *a, double q,
                                  const double *b)
{
    for (ptrdiff_t i = 0; i < size; i += LANES) {
#pragma omp simd
        for (ptrdiff_t k = 0; k < LANES; k++)
            out[i + k] = p * a[i + k] + q * b[i + k];
    }
}

#endif
