export const NEAREST = 'Every operation is rounded to nearest, and the data are numbers of the format.';
export const IN_RANGE = 'No underflow and no overflow.';
