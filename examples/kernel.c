/* A float32 product, unrolled by two, for `roundoff probe`. With -DFORGET_REMAINDER it drops the last term of an odd k.
 *
 *   cc -O2 examples/kernel.c -o kernel
 *   roundoff probe matmul --precision fp32 -- ./kernel {a} {b} {result}
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The probe's files have a header of 128 bytes, and then their entries by rows. */
static float *load(const char *path, int *rows, int *cols) {
  char header[129] = {0};
  FILE *file = fopen(path, "rb");
  if (!file || fread(header, 1, 128, file) != 128 || !strstr(header + 10, "<f4")) exit(1);
  if (sscanf(strchr(header + 10, '('), "(%d, %d)", rows, cols) != 2) exit(1);
  size_t count = (size_t)*rows * *cols;
  float *entries = malloc(count * sizeof(float));
  if (!entries || fread(entries, sizeof(float), count, file) != count) exit(1);
  fclose(file);
  return entries;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  int m, k, n;
  float *a = load(argv[1], &m, &k), *b = load(argv[2], &k, &n);
  /* The result may be in any format that roundoff reads. Nine digits hold a float. */
  FILE *result = fopen(argv[3], "w");
  if (!result) return 1;
  for (int i = 0; i < m; i++) {
    for (int j = 0; j < n; j++) {
      float even = 0, odd = 0;
      for (int l = 0; l + 1 < k; l += 2) {
        even += a[i * k + l] * b[l * n + j];
        odd += a[i * k + l + 1] * b[(l + 1) * n + j];
      }
#ifndef FORGET_REMAINDER
      if (k % 2) even += a[i * k + k - 1] * b[(k - 1) * n + j];
#endif
      fprintf(result, "%.8e%c", even + odd, j + 1 < n ? ' ' : '\n');
    }
  }
  return fclose(result) != 0;
}
