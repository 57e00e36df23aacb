/** The methods, as data. */
import type { DynamicalSystem } from './system.ts';

type Row = readonly number[];

/**
 * A Runge-Kutta or Rosenbrock method. Stage `i` evaluates `f` at `t + c[i] h` and `y + h sum(a[i][j] k[j])`. In an
 * explicit method that is its slope `k[i]`. Each row weighs the slopes, and may leave out the zeros at its end.
 */
export interface Tableau {
  readonly order: number;
  readonly c: Row;
  readonly a: readonly Row[];
  readonly b: Row;
  /** The error of a step, over `h`. A method without it takes fixed steps. */
  readonly error?: Row;
  /** The dense output, `y + s sum((s / h)^p dense[p][j] k[j])` at the time `t + s`. */
  readonly dense: readonly Row[];
  /** The error of the dense output, over `h`, where that of the step says too little of it. */
  readonly denseError?: Row;
  readonly rosenbrock?: Rosenbrock;
}

/** The slopes solve `(I / gamma - h J) k[i] = f + h d[i] df/dt + sum(coupling[i][j] k[j])`. */
export interface Rosenbrock {
  readonly gamma: number;
  readonly coupling: readonly Row[];
  readonly d: Row;
}

const weighted = (weights: Row, rows: readonly Row[]): Row =>
  rows[0].map((_, j) => weights.reduce((sum, weight, i) => sum + weight * rows[i][j], 0));

const EULER: Tableau = { order: 1, c: [0], a: [[]], b: [1], dense: [[1]] };

// biome-ignore format: a row to a line
const HEUN: Tableau = {
  order: 2,
  c: [0, 1],
  a: [[], [1]],
  b: [1 / 2, 1 / 2],
  dense: [[1], [-1 / 2, 1 / 2]],
};

// biome-ignore format: a row to a line
const RK4: Tableau = {
  order: 4,
  c: [0, 1 / 2, 1 / 2, 1],
  a: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]],
  b: [1 / 6, 1 / 3, 1 / 3, 1 / 6],
  dense: [[1], [-3 / 2, 1, 1, -1 / 2], [2 / 3, -2 / 3, -2 / 3, 2 / 3]],
};

// biome-ignore format: a row to a line
const TSIT5_B = [0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774];

/** Tsitouras (2011), Runge-Kutta pairs of order 5(4) satisfying only the first column simplifying assumption. */
// biome-ignore format: a row to a line
const TSIT5: Tableau = {
  order: 5,
  c: [0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1],
  a: [
    [],
    [0.161],
    [-0.008480655492356989, 0.335480655492357],
    [2.8971530571054935, -6.359448489975075, 4.3622954328695815],
    [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
    [5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383],
    TSIT5_B,
  ],
  b: TSIT5_B,
  error: [0.001780011052225777, 0.0008164344596567469, -0.007880878010261995, 0.1447110071732629, -0.5823571654525552,
    0.45808210592918697, -1 / 66],
  dense: [
    [1],
    [-2.763706197274826, 0.13169999999999998, 3.9302962368947516, -12.411077166933676, 37.50931341651104,
      -27.896526289197286, 1.5],
    [2.9132554618219126, -0.2234, -5.941033872131505, 30.33818863028232, -88.1789048947664, 65.09189467479366, -4],
    [-1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928, -34.87065786149661, 2.5],
  ],
};

// biome-ignore format: a row to a line
const RODAS5P_A = [-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946];
const RODAS5P_B = [...RODAS5P_A, 1, 1, 1];

/** The dense output is `y0 + x (y1 - y0 + (1 - x) (H0 + x H1 + x^2 H2))` at the fraction `x` of the step. */
// biome-ignore format: a row to a line
const RODAS5P_H = [
  [25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
    1.1241088310450404, 0.4272876194431874, -0.17202221070155493],
  [-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
    15.98066361424651, -6.789040303419874, -6.710236069923372],
  [11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
    -59.78993625266729, -0.15582684282751913, 4.883087185713722],
];

/** Steinebach (2023), Construction of Rosenbrock-Wanner method Rodas5P: L-stable and stiffly accurate. */
// biome-ignore format: a row to a line
const RODAS5P: Tableau = {
  order: 5,
  c: [0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1],
  a: [
    [],
    [3],
    [2.849394379747939, 0.45842242204463923],
    [-6.954028509809101, 2.489845061869568, -10.358996098473584],
    [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
    RODAS5P_A,
    [...RODAS5P_A, 1],
    [...RODAS5P_A, 1, 1],
  ],
  b: RODAS5P_B,
  error: [0, 0, 0, 0, 0, 0, 0, 1],
  dense: [[1, 1], [0, -1, 1], [0, 0, -1, 1], [0, 0, 0, -1]].map((of) => weighted(of, [RODAS5P_B, ...RODAS5P_H])),
  rosenbrock: {
    gamma: 0.21193756319429014,
    coupling: [
      [],
      [-14.155112264123755],
      [-17.97296035885952, -2.859693295451294],
      [147.12150275711716, -1.41221402718213, 71.68940251302358],
      [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
      [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471],
      [30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
        -28.087943162872662],
      [37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
        -54.66780262877968, -9.48861652309627],
    ],
    d: [0.21193756319429014, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0, 0, 0],
  },
};

export const TABLEAUS: Record<DynamicalSystem['method'], Tableau> = {
  euler: EULER,
  heun: HEUN,
  rk4: RK4,
  adaptive: TSIT5,
  stiff: RODAS5P,
};

/**
 * A stiffly accurate step can end on the solution of a fast state, however far it strays from it on the way. One more
 * stage tells: it solves for the defect of the dense output at the middle of the step, which gives the error there.
 */
export function withDenseError(tableau: Tableau): Tableau {
  const { c, a, dense, rosenbrock } = tableau;
  if (!rosenbrock) return tableau;
  const value = dense.map((_, p) => 0.5 ** (p + 1));
  const lessSlope = dense.map((_, p) => -(p + 1) * 0.5 ** p);
  return {
    ...tableau,
    c: [...c, 0.5],
    a: [...a, weighted(value, dense)],
    denseError: [...c.map(() => 0), 1],
    rosenbrock: {
      gamma: rosenbrock.gamma,
      coupling: [...rosenbrock.coupling, weighted(lessSlope, dense)],
      d: [...rosenbrock.d, 0],
    },
  };
}
