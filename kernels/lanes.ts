// A v128 holds one number of each of two independent problems. Addresses and strides count bytes.

/** The bytes of one lane, of a real entry, and of a complex one. */
export const LANE: usize = 8;
export const REAL: usize = 16;
export const COMPLEX: usize = 32;

/** A column whose squared norm is smaller than this has no reflection, whose scale would overflow. */
export const NEGLIGIBLE_SQUARE: f64 = 1e-280;

export function both(value: f64): v128 {
  return f64x2.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function subtract(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function times(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** a b + c d */
export function sumOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.mul(c, d));
}

/** a b − c d */
export function differenceOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.sub(f64x2.mul(a, b), f64x2.mul(c, d));
}

/** In each lane, `whenSet` if the mask is set there, and `otherwise` if not. */
export function choose(mask: v128, whenSet: v128, otherwise: v128): v128 {
  return v128.bitselect(whenSet, otherwise, mask);
}

/** A magnitude with the sign of another number. */
export function withSignOf(magnitude: v128, other: v128): v128 {
  return v128.or(magnitude, v128.and(other, i64x2.splat(i64.MIN_VALUE)));
}

export function realAt(address: usize): v128 {
  return v128.load(address);
}

export function imagAt(address: usize): v128 {
  return v128.load(address, 16);
}

export function storeComplex(address: usize, real: v128, imag: v128): void {
  v128.store(address, real);
  v128.store(address, imag, 16);
}
