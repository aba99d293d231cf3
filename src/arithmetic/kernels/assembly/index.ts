export { narrow, survey, widen } from './layout';
export { plainPanel } from './plain';
export { forwardSubstitute, gemm32, gemm64, roundArray, setFormat } from './rounded';
export { wideRowSum } from './wide';
