// What a back end has done, for timing studies.

export interface Meter {
  /** Log-likelihoods with their gradients, and the days in all their windows. */
  evaluations: number;
  likelihoodDays: number;
  /** On the CPU: the days that the vectors' lanes have run in all passes, and those that were some point's. */
  laneDays: number;
  usedLaneDays: number;
  /** By the clock on the wall. */
  compileSeconds: number;
  uploadSeconds: number;
  kernelSeconds: number;
  readBackSeconds: number;
  /** The part of the CPU's kernel time that is searching, which a device would take over. */
  searchSeconds: number;
}

export const emptyMeter = (): Meter => ({
  evaluations: 0,
  likelihoodDays: 0,
  laneDays: 0,
  usedLaneDays: 0,
  compileSeconds: 0,
  uploadSeconds: 0,
  kernelSeconds: 0,
  readBackSeconds: 0,
  searchSeconds: 0,
});
