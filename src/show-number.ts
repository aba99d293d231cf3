/** Three digits, as tables and messages show a measured value. */
export function showNumber(x: number): string {
  if (!Number.isFinite(x) || (Number.isInteger(x) && Math.abs(x) < 1e6)) return String(x);
  return Math.abs(x) >= 1e-3 && Math.abs(x) < 1e4
    ? String(Number(x.toPrecision(3)))
    : x.toExponential(2).replace('e+', 'e');
}
