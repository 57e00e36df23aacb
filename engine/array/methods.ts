// Assembles `LabelledArray`. Its methods are written by topic, as functions that take the array first.

import { type AggregateMethods, aggregateMethods } from './aggregate/aggregates.ts';
import { type PercentileMethods, percentileMethods } from './aggregate/percentile.ts';
import { type SeriesMethods, seriesMethods } from './aggregate/series.ts';
import { type TotalMethods, totalMethods } from './aggregate/totals.ts';
import { type FillMethods, fillMethods } from './analysis/fill.ts';
import { type GroupingMethods, groupingMethods } from './analysis/group-by.ts';
import { type RollingMethods, rollingMethods } from './analysis/rolling.ts';
import { type CopyMethods, copyMethods } from './creation/array.ts';
import { type ElementwiseMethods, elementwiseMethods } from './elementwise/methods.ts';
import { type ImageMethods, imageMethods } from './image.ts';
import { type IterationMethods, iterationMethods } from './iteration.ts';
import { type JsonMethods, jsonMethods } from './json.ts';
import { LabelledArray } from './labelled-array.ts';
import { type InterpolationMethods, interpolationMethods } from './linalg/interp.ts';
import { type InterpolateMethods, interpolateMethods } from './linalg/interpolate.ts';
import { type LaplacianMethods, laplacianMethods } from './linalg/laplacian.ts';
import { type MatrixMethods, matrixMethods } from './linalg/matrices.ts';
import { type SignalMethods, signalMethods } from './linalg/signals.ts';
import type { Implementation } from './operations.ts';
import { type PrintMethods, printGetters, printMethods } from './print/methods.ts';
import { type ApplyMethods, applyMethods } from './reshape/apply.ts';
import { type AxesMethods, axesGetters, axesMethods } from './reshape/axes.ts';
import { type CombineMethods, combineMethods } from './reshape/combine.ts';
import { type InsertMethods, insertMethods } from './reshape/insert.ts';
import { type ReindexMethods, reindexMethods } from './reshape/reindex.ts';
import { type ShiftMethods, shiftMethods } from './reshape/shift.ts';
import { type SelectionMethods, selectionMethods } from './selection/methods.ts';
import { type EqualityMethods, equalityMethods } from './sorting/equality.ts';
import { type ExtremeMethods, extremeMethods } from './sorting/extremes.ts';
import { type LabelSortingMethods, labelSortingMethods } from './sorting/labels.ts';
import { type SearchMethods, searchMethods } from './sorting/search.ts';
import { type UniqueMethods, uniqueMethods } from './sorting/unique.ts';
import { type ValueSortingMethods, valueSortingMethods } from './sorting/values.ts';
import { type EvaluationMethods, evaluationMethods } from './values.ts';

declare module './labelled-array.ts' {
  interface LabelledArray<Names>
    extends AggregateMethods<Names>,
      ApplyMethods<Names>,
      AxesMethods<Names>,
      CombineMethods<Names>,
      CopyMethods<Names>,
      ElementwiseMethods<Names>,
      EqualityMethods,
      EvaluationMethods,
      ExtremeMethods<Names>,
      FillMethods<Names>,
      GroupingMethods<Names>,
      ImageMethods,
      InsertMethods<Names>,
      InterpolateMethods<Names>,
      InterpolationMethods<Names>,
      IterationMethods<Names>,
      JsonMethods,
      LabelSortingMethods<Names>,
      LaplacianMethods<Names>,
      MatrixMethods<Names>,
      PercentileMethods<Names>,
      PrintMethods,
      ReindexMethods<Names>,
      RollingMethods<Names>,
      SearchMethods<Names>,
      SelectionMethods<Names>,
      SeriesMethods<Names>,
      ShiftMethods<Names>,
      SignalMethods<Names>,
      TotalMethods<Names>,
      UniqueMethods<Names>,
      ValueSortingMethods<Names> {}
}

type Getter = keyof typeof GETTERS;
type OwnMember = 'axes' | 'axis' | 'dtype' | 'meta' | 'nbytes' | 'ndim' | 'shape' | 'size';

const GETTERS = { ...axesGetters, ...printGetters };

/** Its type makes a method that is declared but not written a compile error. */
const METHODS: Record<Exclude<keyof LabelledArray & string, OwnMember | Getter>, Implementation> = {
  ...aggregateMethods,
  ...applyMethods,
  ...axesMethods,
  ...combineMethods,
  ...copyMethods,
  ...elementwiseMethods,
  ...equalityMethods,
  ...evaluationMethods,
  ...extremeMethods,
  ...fillMethods,
  ...groupingMethods,
  ...imageMethods,
  ...insertMethods,
  ...interpolateMethods,
  ...interpolationMethods,
  ...iterationMethods,
  ...jsonMethods,
  ...labelSortingMethods,
  ...laplacianMethods,
  ...matrixMethods,
  ...percentileMethods,
  ...printMethods,
  ...reindexMethods,
  ...rollingMethods,
  ...searchMethods,
  ...selectionMethods,
  ...seriesMethods,
  ...shiftMethods,
  ...signalMethods,
  ...totalMethods,
  ...uniqueMethods,
  ...valueSortingMethods,
};

for (const name of Reflect.ownKeys(METHODS)) {
  const call = METHODS[name as keyof typeof METHODS] as (...args: unknown[]) => unknown;
  // Written in a literal, the method takes its name, which a stack trace then shows.
  const { [name]: value } = {
    [name](this: LabelledArray, ...args: unknown[]): unknown {
      return call(this, ...args);
    },
  } as Record<PropertyKey, unknown>;
  Object.defineProperty(LabelledArray.prototype, name, { value, configurable: true, writable: true });
}

for (const [name, read] of Object.entries(GETTERS)) {
  function get(this: LabelledArray): unknown {
    return read(this);
  }
  Object.defineProperty(LabelledArray.prototype, name, { get, configurable: true });
}
