// What the host has seen in a window's data that bears on the search there.

export class Signs {
  /** Of the returns. */
  kurtosis: f64 = 0;
  /** Whether the host is to check every maximum. */
  isSuspect: bool = false;
  /** The host checks a best maximum whose variance forecast is not between these. */
  leastForecast: f64 = 0;
  mostForecast: f64 = 0;
}
