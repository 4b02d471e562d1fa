// Where a point's inputs and results are in a batch. Shaders, hosts and the WebAssembly modules all use this file.

/** The statistics are a list, so they come last. The parameters follow them. */
export enum RecordField {
  /** The host writes the dataset's number here, and the back end replaces that by the page on which it begins. */
  dataset,
  start,
  length,
  statistics,
}

/** The gradient is a list, so it comes last. */
export enum EvaluationField {
  loglik,
  gradient,
}
