// Counts that show how well a device is being used. They are the same on any adapter.

export interface DeviceCounts {
  /** Times that a dataset has been sent to the device. */
  dataUploads: number;
  shaders: number;
  dispatches: number;
  /** Times that the host has waited for results, and those that began with another round still in flight. */
  waits: number;
  overlappedWaits: number;
  mostDispatchesInFlight: number;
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
  waits: 0,
  overlappedWaits: 0,
  mostDispatchesInFlight: 0,
  mostModelsInFlight: 0,
  longestDispatch: 0,
  longestSubmission: 0,
  largestBatch: 0,
  smallestBatch: 0,
});
