/** The small changes that the search tries on a case. */
import { binadeOf, pow2 } from '../arithmetic/bits.js';
import type { Random } from '../arithmetic/random.js';
import type { Choice } from '../generators/draw.js';
import type { Matrix } from '../matrix/matrix.js';

/** One or two of the generator's choices, moved a little or drawn anew. */
export function movedChoices(random: Random, choices: readonly Choice[]): number[] {
  const values = choices.map(({ value }) => value);
  for (let moves = random.integer(1, 2); moves > 0 && choices.length > 0; moves--) {
    const k = random.integer(0, choices.length - 1);
    const step = Math.ceil(choices[k].max * 2 ** -random.uniform(1, 14));
    values[k] = random.uniform() < 0.3 ? random.integer(0, choices[k].max) : values[k] + random.sign() * step;
  }
  return values;
}

/** A new value for the entry x. `other` is some other entry, and `precisions` are those that the case runs in. */
function movedEntry(random: Random, x: number, other: number, precisions: readonly number[]): number {
  const p = Math.min(52, random.pick(precisions));
  const from = x || other || 1;
  const [sign, binade] = [Math.sign(from), binadeOf(from)];
  const spacing = binade * pow2(1 - p);
  const hair = random.pick([0, 1, -1]) * spacing * pow2(-random.integer(2, 20));
  const moves = [
    // To a rounding midpoint or next to one. The one just above a power of two has the largest relative error.
    () => (Math.floor(from / spacing) + 0.5) * spacing + hair,
    () => sign * (binade + spacing / 2 + hair),
    () => sign * binade,
    () => from + random.sign() * spacing * random.integer(1, 2 ** random.integer(0, 5)),
    () => from * (1 + random.normal() * pow2(-random.integer(1, 12))),
    () => from * (1 + random.normal() * pow2(-random.integer(1, 12))),
    () => from * pow2(random.sign() * random.pick([1, 1, 2, 4, p >> 1, p])),
    // Half a unit in the last place of another entry, which a sum with it loses whole.
    () => binadeOf(other) * pow2(-random.pick([p, p >> 1, p - (p >> 1)])),
    () => other,
    () => -x,
    () => 0,
  ];
  return random.pick(moves)();
}

/** Changes the arrays in place: mostly one entry, sometimes a few, or a row, a column or all of one array together. */
export function moveEntries(random: Random, arrays: readonly Matrix[], precisions: readonly number[]): void {
  do {
    const A = random.pick(arrays);
    const [row, col] = [random.integer(0, A.rows - 1), random.integer(0, A.cols - 1)];
    const { data: others } = random.uniform() < 0.7 ? A : random.pick(arrays);
    const before = A.get(row, col);
    const after = movedEntry(random, before, others[random.integer(0, others.length - 1)], precisions);
    if (!Number.isFinite(after)) continue;
    const reach = random.uniform() < 0.8 ? 'entry' : random.pick(['row', 'column', 'equal', 'all']);
    const scaling = reach === 'all' || (reach !== 'equal' && random.uniform() < 0.5);
    const reached = (x: number, i: number, j: number): boolean =>
      reach === 'all' ||
      (reach === 'row' && i === row) ||
      (reach === 'column' && j === col) ||
      (reach === 'equal' && x === before);
    const changed = (x: number): number => (scaling ? x * (before === 0 ? 1 : after / before) : after);
    if (reach !== 'entry')
      A.data.set(A.map((x, i, j) => (reached(x, i, j) && Number.isFinite(changed(x)) ? changed(x) : x)).data);
    A.set(row, col, after);
  } while (random.uniform() < 0.3);
}
