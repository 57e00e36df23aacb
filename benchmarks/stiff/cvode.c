// Usage: cvode PROBLEM MEMBERS RTOL ATOL. Solves a sweep with SUNDIALS' BDF and a dense solver, on one thread.
// Prints the best of three times in milliseconds, then each member's first state at the end.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <time.h>

static void robertson(double p, const double *y, double *d) {
  d[0] = -0.04 * p * y[0] + 1e4 * y[1] * y[2];
  d[2] = 3e7 * y[1] * y[1];
  d[1] = -d[0] - d[2];
}

static void van_der_pol(double p, const double *y, double *d) {
  d[0] = y[1];
  d[1] = 1000 * p * (1 - y[0] * y[0]) * y[1] - y[0];
}

static void hires(double p, const double *y, double *d) {
  d[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007 * p;
  d[1] = 1.71 * y[0] - 8.75 * y[1];
  d[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
  d[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
  d[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
  d[5] = -280 * y[5] * y[7] + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
  d[6] = 280 * y[5] * y[7] - 1.81 * y[6];
  d[7] = -d[6];
}

static const struct problem {
  const char *name;
  void (*slope)(double, const double *, double *);
  int size;
  double stop, start[8];
} PROBLEMS[] = {
    {"Robertson", robertson, 3, 1e5, {1}},
    {"Van der Pol", van_der_pol, 2, 2000, {2}},
    {"HIRES", hires, 8, 321.8122, {1, 0, 0, 0, 0, 0, 0, 0.0057}},
};

static const struct problem *problem = PROBLEMS;

static int slope(double t, N_Vector y, N_Vector d, void *p) {
  problem->slope(*(double *)p, NV_DATA_S(y), NV_DATA_S(d));
  return 0;
}

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  while (strcmp(problem->name, argv[1])) problem++;
  int members = atoi(argv[2]), size = problem->size;
  double p, t, best = 1e30, *ends = malloc(members * sizeof(double));

  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector y = N_VNew_Serial(size, context);
  SUNMatrix matrix = SUNDenseMatrix(size, size, context);
  void *solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, slope, 0, y);
  CVodeSStolerances(solver, atof(argv[3]), atof(argv[4]));
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(y, matrix, context), matrix);
  CVodeSetUserData(solver, &p);
  CVodeSetMaxNumSteps(solver, 10000000);

  for (int round = 0; round < 3; round++) {
    double start = milliseconds();
    for (int i = 0; i < members; i++) {
      p = 1 + 0.1 * i / members;
      memcpy(NV_DATA_S(y), problem->start, size * sizeof(double));
      CVodeReInit(solver, 0, y);
      if (CVode(solver, problem->stop, y, &t, CV_NORMAL) < 0) return 1;
      ends[i] = NV_Ith_S(y, 0);
    }
    double time = milliseconds() - start;
    if (time < best) best = time;
  }
  printf("%g", best);
  for (int i = 0; i < members; i++) printf(" %.17g", ends[i]);
}
