// What the driver and its host must agree on. Both are compiled with this file, so the order in an enum is free.

/** The fields of the message that describes a kernel. */
export enum KernelField {
  isNative,
  firstPass,
  firstInterleaving,
  spillBytes,
  vectorBytes,
  hasProducts,
  hasSingles,
  isMetered,
  width,
  parameterCount,
  statisticCount,
  forecastCount,
  statisticsSlot,
  gradientSlot,
  productsSlot,
  rowEntries,
  forecastAddress,
}
