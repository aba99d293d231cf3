/* Prints the seconds that arb_mat_mul takes at 128 bits for matrices of order n, with fp64 or fp32 entries. */
#include <arb_mat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double normal(void) { return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48()); }

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  slong n = atol(argv[1]);
  int single = atoi(argv[2]) == 32;
  arb_mat_t a, b, c;
  arb_mat_init(a, n, n);
  arb_mat_init(b, n, n);
  arb_mat_init(c, n, n);
  for (slong i = 0; i < n; i++) {
    for (slong j = 0; j < n; j++) {
      arb_set_d(arb_mat_entry(a, i, j), single ? (float)normal() : normal());
      arb_set_d(arb_mat_entry(b, i, j), single ? (float)normal() : normal());
    }
  }
  clock_t start = clock();
  arb_mat_mul(c, a, b, 128);
  printf("%f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
  return 0;
}
