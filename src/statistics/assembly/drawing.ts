// From random numbers to the values that they pick. Both write over those numbers, which are singles, four at a time:
// converting a vector to integers takes no longer than converting one number.

/** Reads a table of singles between its cells. */
export function interpolate(table: usize, places: usize, count: u32): void {
  for (let at = places; at < places + (count << 2); at += 16) {
    const place = v128.load(at);
    const whole = f32x4.floor(place);
    const cells = i32x4.add(i32x4.splat(table as i32), i32x4.shl(i32x4.trunc_sat_f32x4_s(whole), 2));
    // Each load takes a cell and the next.
    const first = v128.load64_lane(i32x4.extract_lane(cells, 1), v128.load64_zero(i32x4.extract_lane(cells, 0)), 1);
    const last = v128.load64_lane(i32x4.extract_lane(cells, 3), v128.load64_zero(i32x4.extract_lane(cells, 2)), 1);
    const below = f32x4.shuffle(first, last, 0, 2, 4, 6);
    const above = f32x4.shuffle(first, last, 1, 3, 5, 7);
    v128.store(at, f32x4.add(below, f32x4.mul(f32x4.sub(place, whole), f32x4.sub(above, below))));
  }
}

function pickTwo(values: usize, size: v128, uniforms: usize): v128 {
  const places = i32x4.trunc_sat_f64x2_s_zero(f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(uniforms)), size));
  const first = v128.load64_zero(values + (i32x4.extract_lane(places, 0) << 3));
  return f32x4.demote_f64x2_zero(v128.load64_lane(values + (i32x4.extract_lane(places, 1) << 3), first, 1));
}

/** Takes each of so many doubles with the same probability. */
export function resample(values: usize, size: u32, uniforms: usize, count: u32): void {
  const sizes = f64x2.splat(f64(size));
  for (let at = uniforms; at < uniforms + (count << 2); at += 16)
    v128.store(at, f32x4.shuffle(pickTwo(values, sizes, at), pickTwo(values, sizes, at + 8), 0, 1, 4, 5));
}
