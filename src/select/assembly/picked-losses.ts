// The losses of the models that a selector picks.

/**
 * Copies out the loss of the model that is picked at each of `count` origins, and gives their sum.
 * @param losses those of all models end to end, with `span` for each
 */
export function gatherPicked(gathered: usize, losses: usize, span: u32, picks: usize, origins: usize, count: u32): f64 {
  let total: f64 = 0;
  for (let at: u32 = 0; at < count; at++) {
    const origin = load<u32>(origins + (at << 2));
    const loss = load<f64>(losses + ((load<u32>(picks + (origin << 2)) * span + origin) << 3));
    store<f64>(gathered + (at << 3), loss);
    total += loss;
  }
  return total;
}
