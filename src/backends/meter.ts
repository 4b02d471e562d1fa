// What a back end has done, for timing studies.

export interface Meter {
  /** Log-likelihoods with their gradients, and the days in all their windows. */
  evaluations: number;
  likelihoodDays: number;
  /** By the clock on the wall. */
  compileSeconds: number;
  uploadSeconds: number;
  kernelSeconds: number;
  readBackSeconds: number;
}

export const emptyMeter = (): Meter => ({
  evaluations: 0,
  likelihoodDays: 0,
  compileSeconds: 0,
  uploadSeconds: 0,
  kernelSeconds: 0,
  readBackSeconds: 0,
});
