// Counts that show how well a device is being used.

/** A dispatch of so many threads has a workgroup for each compute unit of a mid-range card. */
export const LARGE_DISPATCH = 2048;

export interface DeviceCounts {
  /** Times that a dataset has been sent to the device. */
  dataUploads: number;
  shaders: number;
  dispatches: number;
  /** Points at which the outer product of the scores has been summed. */
  curvatures: number;
  evaluationsInLargeDispatches: number;
  /** Rounds that the hosts have waited for, and those that began with another still unanswered. */
  waits: number;
  overlappedWaits: number;
  mostDispatchesInFlight: number;
  /** Models that share a shader count as one. */
  mostModelsInFlight: number;
  /** Threads times days. */
  longestDispatch: number;
  /** Threads times days times a thread's operations a day, over all the dispatches of one submission. */
  longestSubmission: number;
  /** In points. */
  largestBatch: number;
  smallestBatch: number;
}

export const emptyCounts = (): DeviceCounts => ({
  dataUploads: 0,
  shaders: 0,
  dispatches: 0,
  curvatures: 0,
  evaluationsInLargeDispatches: 0,
  waits: 0,
  overlappedWaits: 0,
  mostDispatchesInFlight: 0,
  mostModelsInFlight: 0,
  longestDispatch: 0,
  longestSubmission: 0,
  largestBatch: 0,
  smallestBatch: 0,
});
