export { DENSITIES, type Density, type DensityName, logDensityOf, marksDensity } from './laws.ts';
export { checkCount, logDensity } from './log-density.ts';
